from pam_core.sources.network import Count, national_count
from pam_core.sources.public.bundled import case_study, municipalities


def test_national_totals():
    counts = [national_count(city_id) for city_id in municipalities().index]
    assert (sum(count.units for count in counts), sum(count.units > 0 for count in counts)) == (6_813, 1_379)
    assert sum(count.screening for count in counts) == 4_021_665
    assert sum(count.diagnostic for count in counts) == 419_077
    assert sum(count.units > 0 and not count.screening for count in counts) == 543
    assert sum(count.screening > 0 and not count.units for count in counts) == 122


def test_the_case_study_agrees_with_the_national_count():
    for city_id, facts in case_study().iterrows():
        count = national_count(city_id)
        assert (count.units, count.screening) == (facts["units_in_use_2025"], facts["sus_screening_exams_2025"])


def test_a_city_with_no_row_has_nothing():
    assert national_count("3100104") == Count(0, 0, 0)
