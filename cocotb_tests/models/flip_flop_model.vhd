-- Flip-flops with enable and synchronous reset, whose state is faulty storage.

use work.fault_types.all;
use work.netlist_tables.all;
use work.storage_model.all;

package flip_flop_model is
    procedure clock_flip_flops (nets: net_levels; pins: pin_nets; bits: inout bit_levels; fault: fault_type);
    procedure drive_flip_flops (nets: inout net_levels; bits: bit_levels);
end package flip_flop_model;

package body flip_flop_model is
    procedure clock_flip_flops (nets: net_levels; pins: pin_nets; bits: inout bit_levels; fault: fault_type) is
        variable data_pin, place, level: integer;
    begin
        for index in 0 to flip_flop_count - 1 loop
            data_pin := first_flip_flop_pin + 3 * index;  -- then the enable, and the reset
            place := first_flip_flop_bit + index;
            if nets(pins(data_pin + 2)) = 1 then
                level := reset_values(index);
            elsif nets(pins(data_pin + 1)) = 1 then
                level := nets(pins(data_pin));
            else
                next;
            end if;
            -- The call is the same for every bit; it is only slow.
            if place = fault.victim then
                write_bit(bits, fault, place, level);
            else
                bits(place) := level;
            end if;
        end loop;
    end procedure clock_flip_flops;

    procedure drive_flip_flops (nets: inout net_levels; bits: bit_levels) is
    begin
        for index in 0 to flip_flop_count - 1 loop
            nets(flip_flop_outputs(index)) := bits(first_flip_flop_bit + index);
        end loop;
    end procedure drive_flip_flops;
end package body flip_flop_model;
