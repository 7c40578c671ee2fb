-- The mean of the last four samples.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity averager is
    generic (width: positive);
    port (
        clk, rst_n, valid: in std_logic;
        sample: in unsigned(width - 1 downto 0);
        mean: out unsigned(width - 1 downto 0)
    );
end entity;

architecture rtl of averager is
    signal last, second, third: unsigned(sample'range);
    signal sum: unsigned(width + 1 downto 0);
begin
    process (clk, rst_n) is
    begin
        if rst_n = '0' then
            last <= (others => '0');
            second <= (others => '0');
            third <= (others => '0');
            sum <= (others => '0');
        elsif rising_edge(clk) then
            if valid = '1' then
                last <= sample;
                second <= last;
                third <= second;
                sum <= resize(sample, sum'length) + last + second + third;
            end if;
        end if;
    end process;

    mean <= sum(sum'high downto 2);
end architecture;
