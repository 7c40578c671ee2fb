-- Faults of nets and their branches. Nets 0 and 1 are the constants, so a pin is forced to a level
-- by moving it to the net of that number.

use work.fault_types.all;
use work.netlist_tables.all;
use work.lut_model.all;

package net_model is
    -- `readers` lists the pins that the fault reaches, and ends with -1.
    procedure configure_nets (pins, readers: inout pin_nets; fault: fault_type);
    -- `driven_before` is what the victim's driver gave on the last clock.
    procedure settle (
        nets: inout net_levels; pins: inout pin_nets; readers: pin_nets; bits: bit_levels; fault: fault_type;
        driven_before: inout integer);
end package net_model;

package body net_model is
    procedure force_pins (pins: inout pin_nets; readers: pin_nets; level: integer) is
    begin
        for index in readers'range loop
            exit when readers(index) < 0;
            pins(readers(index)) := level;
        end loop;
    end procedure force_pins;

    procedure release_pins (pins: inout pin_nets; readers: pin_nets) is
    begin
        for index in readers'range loop
            exit when readers(index) < 0;
            pins(readers(index)) := wiring(readers(index));
        end loop;
    end procedure release_pins;

    procedure configure_nets (pins, readers: inout pin_nets; fault: fault_type) is
        variable count: natural := 0;
    begin
        pins := wiring;
        for pin in pins'range loop
            if (fault.place = on_pin and pin = fault.victim)
                    or (fault.place = on_net and (pins(pin) = fault.victim or pins(pin) = fault.other)) then
                readers(count) := pin;
                count := count + 1;
            end if;
        end loop;
        readers(count) := -1;
        if fault.model = sa0 or fault.model = sa1 then
            force_pins(pins, readers, boolean'pos(fault.model = sa1));
        end if;
    end procedure configure_nets;

    -- A bridge takes the levels that its two drivers would give without it on this clock. That also
    -- defines a bridge that closes a loop: it neither oscillates nor latches.
    procedure settle (
        nets: inout net_levels; pins: inout pin_nets; readers: pin_nets; bits: bit_levels; fault: fault_type;
        driven_before: inout integer) is
        variable driven: integer;
    begin
        if fault.place /= on_net or fault.model = sa0 or fault.model = sa1 then
            settle_logic(nets, pins, bits);
            return;
        end if;
        release_pins(pins, readers);
        settle_logic(nets, pins, bits);
        driven := nets(fault.victim);
        if is_bridge(fault) and driven /= nets(fault.other) then
            force_pins(pins, readers, bridged(fault, driven, nets(fault.other)));
            settle_logic(nets, pins, bits);
        elsif (fault.model = delay_rise and driven > driven_before)
                or (fault.model = delay_fall and driven < driven_before) then
            force_pins(pins, readers, driven_before);
            settle_logic(nets, pins, bits);
        end if;
        driven_before := driven;
    end procedure settle;
end package body net_model;
