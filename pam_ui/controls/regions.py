"""Controls that choose regions: the built-in ones, or those of an uploaded file.

While a whole state is chosen their lists stand empty and read "All", so that picking one name narrows it to that.
"""

from collections.abc import Callable

from pam_core.studies.own_regions import chosen_ids, own_regions, with_only
from pam_core.text import Text, alphabetical
from pam_ui.parts import widgets
from pam_ui.parts.display import caption
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

_ALL = Text("All", "Todas")


def built_in_region_controls(workspace: Workspace, macros: dict[str, tuple[str, ...]]) -> None:
    selection = workspace.inputs.selection
    offered = every = [region for regions in macros.values() for region in regions]
    whole = selection.state is not None and set(selection.regions).issuperset(every)
    chosen, hint = (set(), said(_ALL)) if whole else (set(selection.regions), None)

    def choose(regions: list[str]) -> None:
        workspace.select(regions=regions or (every if selection.state and not selection.added else []))

    if len(macros) > 1:
        touched = [macro for macro, regions in macros.items() if chosen.intersection(regions)]
        offered = [region for macro in touched for region in macros[macro]] or every

        def choose_macros(picked: list[str]) -> None:
            choose([region for macro in picked for region in macros[macro] if region in chosen or macro not in touched])

        label = say("Macro-regions", "Macrorregiões")
        widgets.multiselect("macros", label, list(macros), touched, choose_macros, placeholder=hint)
    label = say("Health regions", "Regiões de saúde") + ("" if selection.state else " (2017)")
    widgets.multiselect("regions", label, sorted(offered, key=alphabetical), chosen, choose, placeholder=hint)
    if not whole and len(chosen) < len(every):
        _offer_all(every, choose)


def own_region_controls(workspace: Workspace) -> bool:
    """Returns False, and draws nothing, if no uploaded file has regions."""
    inputs = workspace.inputs
    regions = own_regions(inputs)
    if not regions:
        return False
    chosen = chosen_ids(inputs)
    touched = [name for name, ids in regions.items() if chosen.intersection(ids)]
    loose = chosen.difference(*regions.values())
    empty_is_all = bool(inputs.selection.state or inputs.own_cities)
    whole = empty_is_all and len(touched) == len(regions)

    def choose(names: list[str]) -> None:
        names = names or (list(regions) if empty_is_all else [])
        workspace.inputs = with_only(inputs, loose.union(*(regions[name] for name in names)))

    shown, hint = ([], said(_ALL)) if whole else (touched, None)
    label = say("Health regions (from your file)", "Regiões de saúde (do seu arquivo)")
    widgets.multiselect("own-regions", label, sorted(regions, key=alphabetical), shown, choose, placeholder=hint)
    if missing := sum(city_id not in chosen for name in touched for city_id in regions[name]):
        caption(
            "Cities of these regions left out: {count}.",
            "Cidades destas regiões que estão de fora: {count}.",
            count=missing,
        )
        widgets.button(say("Include them", "Incluí-las"), lambda: choose(touched), type="tertiary")
    if len(touched) < len(regions):
        _offer_all(list(regions), choose)
    return True


def _offer_all(regions: list[str], choose: Callable[[list[str]], None]) -> None:
    label = say("Use all {count} regions", "Usar todas as {count} regiões", count=len(regions))
    widgets.button(label, lambda: choose(regions), icon=":material/select_all:", type="tertiary")
