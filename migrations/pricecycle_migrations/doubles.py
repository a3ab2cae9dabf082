"""SQL for tables of packed doubles. What reads them, for views, uses only what both databases have
built in, so that any client can."""

from collections.abc import Iterable


def left_alone(table: str, columns: Iterable[str]) -> str:
    """PostgreSQL would compress long packs, and sort a sample of them for its statistics."""
    unsampled = "".join(f", ALTER {name} SET STATISTICS 0" for name in columns)
    return f"ALTER TABLE {table} SET (toast_tuple_target = 8160){unsampled}"


def places(column: str, postgres: bool) -> str:
    """For the FROM clause: a row for each double of that column, numbered by `key` from 0."""
    if postgres:
        return f"generate_series(0, length({column}) / 8 - 1) AS key"
    return (
        f"(SELECT X'{bytes(range(256)).hex()}' AS bytes), "
        f"json_each('[' || replace(hex(zeroblob(length({column}) / 8 - 1)), '00', '0,') || '0]')"
    )


def double(column: str, postgres: bool) -> str:
    """The big-endian IEEE double at `key`. It is exact from 2**-62 to 2**63."""
    if postgres:
        byte = [f"CAST(get_byte({column}, 8 * key + {at}) AS bigint)" for at in range(8)]
    else:
        byte = [f"(instr(bytes, substr({column}, 8 * key + {at + 1}, 1)) - 1)" for at in range(8)]
    exponent = f"(({byte[0]} & 127) * 16 + ({byte[1]} >> 4) - 1023)"
    digits = f"(16 + ({byte[1]} & 15))"
    for each in byte[2:]:
        digits = f"({digits} * 256 + {each})"
    if postgres:
        scale = f"power(CAST(2 AS double precision), {exponent} - 52)"
    else:
        up, down = (f"(1 << max(min({sign}{exponent}, 62), 0))" for sign in "+-")
        scale = f"({up} / 4503599627370496.0 / {down})"
    return (
        f"CASE {exponent} WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 "
        f"ELSE (1 - 2 * ({byte[0]} >> 7)) * {digits} * {scale} END"
    )


def whole(column: str, postgres: bool, kind: str = "bigint") -> str:
    return f"CAST({double(column, postgres)} AS {kind})"
