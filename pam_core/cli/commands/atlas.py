"""`pam atlas`: a static site with plans for every place."""

from argparse import Namespace
from contextlib import nullcontext

from pam_core.atlas.building import build_atlas
from pam_core.atlas.executors import dask_cluster, run_here
from pam_core.atlas.tasks import PER_PERSON
from pam_core.cli.console import NO_PLAN, Console
from pam_core.cli.flags import flag_label
from pam_core.model.kinds import Money
from pam_core.sources.public.bundled import known_states
from pam_core.text import Text, text

_AMOUNT = Money(least=0.01, most=1000)
_LABEL = flag_label(Text("Reais a person", "Reais por habitante"), "--per-person")


def run(arguments: Namespace, console: Console) -> int:
    states = known_states(arguments.state or ["all"])
    per_person = [_AMOUNT.read(typed, _LABEL) for typed in arguments.per_person or ()] or PER_PERSON
    try:
        with nullcontext(run_here) if arguments.scheduler is None else dask_cluster(arguments.scheduler) as execute:
            failures = build_atlas(arguments.out, states, per_person, console.progress, execute)
    except KeyboardInterrupt:
        console.note(
            Text("Stopped. The same command resumes.", "Interrompido. O mesmo comando continua de onde parou.")
        )
        raise
    for failure in failures:
        console.note(text("Failed: {it}", "Falhou: {it}", it=failure))
    console.say(text("The atlas opens at {path}", "O atlas abre em {path}", path=arguments.out / "index.html"))
    return NO_PLAN if failures else 0
