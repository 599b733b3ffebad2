from tests.sources.conftest import all_cached, full_cache  # noqa: F401
