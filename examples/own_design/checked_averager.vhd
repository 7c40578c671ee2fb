-- Two averagers and a comparator. `error` stays high from the clock after they first differ.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity checked_averager is
    generic (width: positive := 6);
    port (
        clk, rst_n, valid: in std_logic;
        sample: in unsigned(width - 1 downto 0);
        mean: out unsigned(width - 1 downto 0);
        error: out std_logic
    );
end entity;

architecture rtl of checked_averager is
    signal mean_a, mean_b: unsigned(mean'range);
    signal differ, differed: std_logic;
begin
    working: entity work.averager generic map (width) port map (clk, rst_n, valid, sample, mean_a);
    witness: entity work.averager generic map (width) port map (clk, rst_n, valid, sample, mean_b);

    differ <= '1' when mean_a /= mean_b else '0';

    process (clk, rst_n) is
    begin
        if rst_n = '0' then
            differed <= '0';
        elsif rising_edge(clk) then
            differed <= differed or differ;
        end if;
    end process;

    mean <= mean_a;
    error <= differed;
end architecture;
