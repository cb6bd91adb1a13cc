"""The tables as they are today. A change here needs a migration, and a new `VERSION`."""

from sqlalchemy import BigInteger, Column, Index, Integer, LargeBinary, MetaData, String, Table

VERSION = "1"

metadata = MetaData()
# SQLite makes a key its row id, and so needs no second index, only if it is spelled INTEGER.
_Sequence = BigInteger().with_variant(Integer, "sqlite")

# Times are integer UTC microseconds, because SQLite's DateTime loses the offset.
journal = Table(
    "journal",
    metadata,
    Column("seq", _Sequence, primary_key=True, autoincrement=False),
    Column("kind", String(16), nullable=False),
    Column("clock_us", BigInteger, nullable=False),
    Column("first_us", BigInteger, nullable=False),
    Column("last_us", BigInteger, nullable=False),
    Column("digest", LargeBinary, nullable=False),
    Column("body", LargeBinary, nullable=False),
    Index("journal_by_kind", "kind", "seq"),
    Index("journal_by_time", "kind", "last_us", "first_us"),
)

# One row: where the chain ends, so that pages cut from the end are missed too.
head = Table(
    "head",
    metadata,
    Column("seq", BigInteger, nullable=False),
    Column("digest", LargeBinary, nullable=False),
)

# A cache, outside the chain: the centre's state after the page `seq`.
keyframes = Table(
    "keyframes",
    metadata,
    Column("seq", _Sequence, primary_key=True, autoincrement=False),
    Column("clock_us", BigInteger, nullable=False),
    Column("layout", String(16), nullable=False),
    Column("body", LargeBinary, nullable=False),
    Index("keyframes_by_time", "layout", "clock_us", "seq"),
)
