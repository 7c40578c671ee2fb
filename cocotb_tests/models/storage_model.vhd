-- One bit of storage that can be faulty. LUTs, SRAMs and flip-flops are all made of it.

use work.fault_types.all;
use work.netlist_tables.all;

package storage_model is
    procedure write_bit (bits: inout bit_levels; fault: fault_type; place, level: integer);
    function read_bit (bits: bit_levels; fault: fault_type; place: integer) return integer;
    -- Every bit starts from 0 and is written once, as when an FPGA is configured.
    procedure configure_bits (bits: inout bit_levels; fault: fault_type);
    procedure strike (bits: inout bit_levels; fault: fault_type; clock: natural);
end package storage_model;

package body storage_model is
    procedure write_bit (bits: inout bit_levels; fault: fault_type; place, level: integer) is
    begin
        if fault.place = in_bit and place = fault.other and level /= bits(place) and level = fault.variant mod 2 then
            if fault.model = cf_inv then
                bits(fault.victim) := 1 - bits(fault.victim);
            elsif fault.model = cf_id then
                bits(fault.victim) := fault.variant / 2;
            end if;
        end if;
        if fault.place /= in_bit or place /= fault.victim then
            bits(place) := level;
            return;
        end if;
        case fault.model is
            when sa0 => bits(place) := 0;
            when sa1 => bits(place) := 1;
            when tf_up => bits(place) := bits(place) * level;
            when tf_down => bits(place) := bits(place) + level - bits(place) * level;
            when others => bits(place) := level;
        end case;
    end procedure write_bit;

    function read_bit (bits: bit_levels; fault: fault_type; place: integer) return integer is
    begin
        if (place = fault.victim or place = fault.other) and fault.place = in_bit then
            if is_bridge(fault) then
                return bridged(fault, bits(fault.victim), bits(fault.other));
            elsif fault.model = cf_state and place = fault.victim and bits(fault.other) = fault.variant mod 2 then
                return fault.variant / 2;
            end if;
        end if;
        return bits(place);
    end function read_bit;

    procedure configure_bits (bits: inout bit_levels; fault: fault_type) is
    begin
        for place in bits'range loop
            bits(place) := 0;
            write_bit(bits, fault, place, bit'pos(configured_bits(place)));
        end loop;
    end procedure configure_bits;

    procedure strike (bits: inout bit_levels; fault: fault_type; clock: natural) is
    begin
        if fault.model = seu and clock = fault.variant then
            bits(fault.victim) := 1 - bits(fault.victim);
        end if;
    end procedure strike;
end package body storage_model;
