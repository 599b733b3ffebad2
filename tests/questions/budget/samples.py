"""The tiny road with exams done today: Alfa's one unit did 200, and the East has none."""

from dataclasses import replace

from tests.samples import tiny_instance


def with_done(instance=None, **changes):
    """`changes` are fields of cities, by id."""
    instance = instance or tiny_instance()
    cities = [replace(city, **{"done": 200 * city.units} | changes.get(city.id, {})) for city in instance.cities]
    return replace(instance, cities=cities)
