from tests.databases import place, postgres  # noqa: F401
