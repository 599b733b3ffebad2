"""A study saved as one JSON file that needs no download to open. docs/study-format.md defines it."""

import base64
import hashlib
import json
import zlib
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pam_core.checking.plan import check_plan
from pam_core.errors import InputError
from pam_core.model import City, Instance, Scenario, Settings
from pam_core.model.instance import check_cities
from pam_core.questions.menu import question_of, questions, saved_choices
from pam_core.questions.question import Question
from pam_core.sources.files import MAX_FILE_BYTES
from pam_core.sources.selection import Selection
from pam_core.studies.inputs import Inputs, OwnCities, OwnDistances, edited_instance, source_from
from pam_core.text import Text

FORMAT = "pam-study"
VERSION = 3
VERSION_1_SELECTION = {"unit_count": "case-study"}
"""What version 1 of studies and addresses meant without saying it."""
MAX_STUDY_BYTES = 400 * 2**20
# Limits on JSON punctuation, far above any real study's. Once parsed, each item takes 30 to 60 times its bytes.
_MOST_MARKS = {b"{": 500_000, b"[": 500_000, b",": 5_000_000}
_MATRIX_TYPES = {"km": "<f8", "minutes": "<f8", "estimated": "?"}


@dataclass(frozen=True)
class Study:
    inputs: Inputs
    base: Instance
    """The instance before edits, as it was when saved."""
    plan: Any
    """The question's Answer, most often a Plan. It holds the scenario, and so the rules."""
    question: Question
    choices: tuple[Settings, ...] = ()

    @property
    def instance(self) -> Instance:
        return edited_instance(self.base, self.inputs)


def study_file(study: Study) -> bytes:
    inputs, base = study.inputs, study.base
    distances = inputs.own_distances
    body = {
        "format": FORMAT,
        "version": VERSION,
        "selection": inputs.selection.to_dict(),
        "own_cities": inputs.own_cities and asdict(inputs.own_cities),
        "own_distances": distances and asdict(distances) | {"content": _pack(distances.content)},
        "routed": inputs.routed,
        "edits": inputs.edits,
        "edit_files": inputs.edit_files,
        "origins": inputs.origins,
        "instance": {
            "name": base.name,
            "times_only": base.times_only,
            "cities": [asdict(city) for city in base.cities],
            "sources": [asdict(source) for source in base.sources],
            **{name: _pack_matrix(getattr(base, name), kind) for name, kind in _MATRIX_TYPES.items()},
        },
        "question": study.question.key,
        "choices": {choices.key: choices.to_dict() for choices in study.choices if choices.key},
        "plan": study.plan.to_dict(),
    }
    return json.dumps(body | {"checksum": _checksum(body)}, ensure_ascii=False, default=np.generic.item).encode()


def read_study(content: bytes, file_name: str) -> Study:
    """Reads a study file. Its answer is checked again before it is returned."""
    if len(content) > MAX_STUDY_BYTES:
        limit = MAX_STUDY_BYTES // 2**20
        raise InputError.saying(
            "{name} is over {limit} MB.", "{name} passa de {limit} MB.", name=file_name, limit=limit
        )
    if any(content.count(mark) > most for mark, most in _MOST_MARKS.items()):
        raise _damaged(file_name, Text("it has far more parts than a study can", "tem partes demais para um estudo"))
    try:
        body = json.loads(content)
    except (ValueError, RecursionError):
        raise _damaged(file_name, Text("it is not complete JSON", "não é um JSON completo")) from None
    _check_header(body, file_name)
    try:
        if body.pop("checksum", None) != _checksum(body):
            raise InputError.saying("its content changed after it was saved", "o conteúdo mudou depois de salvo")
        study = _study_from(_migrated(body))
        if check_plan(study.instance, study.plan):
            raise InputError.saying("its plan breaks its own rules", "o plano não cumpre as próprias regras")
    except InputError as error:
        raise _damaged(file_name, error.message) from error
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError, zlib.error) as error:
        cause = Text("a part is missing or has the wrong form", "uma parte está faltando ou tem a forma errada")
        raise _damaged(file_name, cause) from error
    return study


def _check_header(body: object, file_name: str) -> None:
    if not isinstance(body, dict) or body.get("format") != FORMAT:
        raise InputError.saying("{name} is not a PAM study.", "{name} não é um estudo do PAM.", name=file_name)
    version = body.get("version")
    if not isinstance(version, int) or version < 1:
        raise _damaged(file_name, Text("it has no valid format version", "falta uma versão de formato válida"))
    if version > VERSION:
        raise InputError.saying(
            "{name} was saved by a newer PAM (format version {version}; this one reads up to {known}). "
            "Update PAM to open it.",
            "{name} foi salvo por um PAM mais novo (formato versão {version}; este lê até a {known}). "
            "Atualize o PAM para abri-lo.",
            name=file_name,
            version=str(version),
            known=VERSION,
        )


def _damaged(file_name: str, cause: Text) -> InputError:
    return InputError.saying(
        "The study {name} is damaged ({cause}). Use another copy of the file.",
        "O estudo {name} está danificado ({cause}). Use outra cópia do arquivo.",
        name=file_name,
        cause=cause,
    )


def _migrated(body: dict[str, Any]) -> dict[str, Any]:
    if body["version"] == 1:
        asked = question_of(Scenario(**body["plan"]["scenario"]))
        return body | {"selection": body["selection"] | VERSION_1_SELECTION, "question": asked.key, "choices": {}}
    return body


def _study_from(body: dict[str, Any]) -> Study:
    own, distances, saved = body["own_cities"], body["own_distances"], body["instance"]
    inputs = Inputs(
        selection=Selection.from_dict(body["selection"]),
        own_cities=own
        and OwnCities(
            own["file_name"], _cities_from(own["cities"]), tuple(own["rates"]), tuple(own.get("left_out", ()))
        ),
        own_distances=distances
        and OwnDistances(**distances | {"content": _unpack(distances["content"], MAX_FILE_BYTES)}),
        routed=bool(body["routed"]),
        edits=body["edits"],
        edit_files=tuple(body["edit_files"]),
        origins=dict(body.get("origins", {})),
    )
    cities, sources = _cities_from(saved["cities"]), tuple(map(source_from, saved["sources"]))
    matrices = {name: _unpack_matrix(saved[name], kind, len(cities)) for name, kind in _MATRIX_TYPES.items()}
    base = Instance(cities, name=saved["name"], sources=sources, times_only=saved.get("times_only") is True, **matrices)
    question = questions()[body["question"]]
    choices = tuple(saved_choices()[key](**values) for key, values in body["choices"].items())
    return Study(inputs, base, question.answer_type.from_dict(body["plan"]), question, choices)


def _cities_from(rows: list[dict[str, Any]]) -> tuple[City, ...]:
    cities = tuple(City(**row | {"women": row["women"] and tuple(row["women"])}) for row in rows)
    check_cities(cities)
    return cities


def _checksum(body: dict[str, Any]) -> str:
    """It covers the content and not the layout, so that a re-indented file still opens."""
    compact = json.dumps(body, sort_keys=True, separators=(",", ":"), default=np.generic.item)
    return hashlib.sha256(compact.encode()).hexdigest()


def _pack(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()


def _unpack(packed: str, most_bytes: int) -> bytes:
    stream = zlib.decompressobj()
    content = stream.decompress(base64.b64decode(packed), most_bytes + 1)
    if not stream.eof:
        raise ValueError("the packed data is cut off or larger than it can be")
    return content


def _pack_matrix(matrix: NDArray | None, kind: str) -> str | None:
    return None if matrix is None else _pack(matrix.astype(kind).tobytes())


def _unpack_matrix(packed: str | None, kind: str, size: int) -> Any:
    if packed is None:
        return None
    return np.frombuffer(_unpack(packed, size * size * np.dtype(kind).itemsize), kind).reshape(size, size)
