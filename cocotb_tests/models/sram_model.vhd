-- Block RAMs with a clocked, read-first port, whose cells are faulty storage.

use work.fault_types.all;
use work.netlist_tables.all;
use work.storage_model.all;

package sram_model is
    -- `read_data` is every memory's output register, numbered like wide_outputs.
    procedure clock_srams (
        nets: net_levels; pins: pin_nets; bits: inout bit_levels; read_data: inout wide_levels; fault: fault_type);
    procedure drive_srams (nets: inout net_levels; read_data: wide_levels);
end package sram_model;

package body sram_model is
    procedure clock_srams (
        nets: net_levels; pins: pin_nets; bits: inout bit_levels; read_data: inout wide_levels; fault: fault_type) is
        variable ram: memory_type;
        variable address_pin, word: natural;
    begin
        for index in 0 to memory_count - 1 loop
            ram := memories(index);
            address_pin := ram.first_pin + 2;
            if nets(pins(ram.first_pin)) = 1 then
                word := ram.first_bit + ram.width * number_on(nets, pins, address_pin, ram.address_bits);
                for column in 0 to ram.width - 1 loop
                    read_data(ram.first_output + column) := read_bit(bits, fault, word + column);
                end loop;
            end if;
            address_pin := address_pin + ram.address_bits;
            if nets(pins(ram.first_pin + 1)) = 1 then
                word := ram.first_bit + ram.width * number_on(nets, pins, address_pin, ram.address_bits);
                for column in 0 to ram.width - 1 loop
                    write_bit(bits, fault, word + column, nets(pins(address_pin + ram.address_bits + column)));
                end loop;
            end if;
        end loop;
    end procedure clock_srams;

    procedure drive_srams (nets: inout net_levels; read_data: wide_levels) is
    begin
        for output in 0 to memory_output_count - 1 loop
            nets(wide_outputs(output)) := read_data(output);
        end loop;
    end procedure drive_srams;
end package body sram_model;
