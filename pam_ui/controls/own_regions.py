"""Controls that choose among the regions of an uploaded file."""

from pam_core.studies.own_regions import chosen_ids, own_regions, with_only
from pam_core.text import alphabetical
from pam_ui.parts import widgets
from pam_ui.parts.display import paragraph
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace


def own_region_controls(workspace: Workspace) -> bool:
    """Returns False, and draws nothing, if no uploaded file has regions."""
    inputs = workspace.inputs
    regions = own_regions(inputs)
    if not regions:
        return False
    chosen = chosen_ids(inputs)
    touched = [name for name, ids in regions.items() if chosen.intersection(ids)]
    loose = chosen.difference(*regions.values())

    # As with a whole state's built-in regions, an empty list means all, so that picking one name narrows it to that.
    empty_is_all = bool(inputs.selection.state or inputs.own_cities)
    whole = empty_is_all and len(touched) == len(regions)

    def choose(names: list[str]) -> None:
        names = names or (list(regions) if empty_is_all else [])
        workspace.inputs = with_only(inputs, loose.union(*(regions[name] for name in names)))

    hint = {"placeholder": say("All", "Todas")} if whole else {}
    label = say("Health regions (from your file)", "Regiões de saúde (do seu arquivo)")
    widgets.multiselect(
        "own-regions", label, sorted(regions, key=alphabetical), [] if whole else touched, choose, **hint
    )
    if missing := sum(city_id not in chosen for name in touched for city_id in regions[name]):
        paragraph(
            say(
                "Cities of these regions left out: {count}.",
                "Cidades destas regiões que estão de fora: {count}.",
                count=missing,
            ),
            "small",
        )
        widgets.button(say("Include them", "Incluí-las"), lambda: choose(touched), type="tertiary")
    if len(touched) < len(regions):
        widgets.button(
            say("Use all {count} regions", "Usar todas as {count} regiões", count=len(regions)),
            lambda: choose(list(regions)),
            icon=":material/select_all:",
            type="tertiary",
        )
    return True
