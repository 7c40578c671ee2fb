-- How a fault reaches the inside of the board: the bench's ports drive these signals.

package bench_controls is
    signal control_cut_line, control_cut_level: integer := -1;
    -- The numbers of a fault in the netlist. There is none while the victim is -1.
    signal control_model_number, control_place_number, control_victim, control_other, control_variant: integer := -1;
end package bench_controls;
