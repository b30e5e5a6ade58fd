"""Joins the numbered parts in which a result travels when it is larger than a topic allows."""

from ._result import Document

_UNFINISHED_RESULTS = 8  # during a handover two instances may interleave their parts, and one may never finish


class Joiner:
    """Collects parts, which may come in any order and more than once."""

    def __init__(self) -> None:
        self._unfinished: dict[tuple[str, int], dict[int, Document]] = {}

    def add(self, document: Document) -> Document | None:
        """Return the whole result, if this document is one or completes one."""
        count = document.get("parts")
        if not count:
            return document
        if not 1 <= document["part"] <= count:
            raise ValueError(f"there is no part {document['part']} of {count}")
        key = (document["id"], count)
        parts = self._unfinished.pop(key, {})
        parts[document["part"]] = document
        if len(parts) == count:
            return _join([parts[number] for number in sorted(parts)])
        self._unfinished[key] = parts
        if len(self._unfinished) > _UNFINISHED_RESULTS:
            del self._unfinished[next(iter(self._unfinished))]
        return None


def _join(parts: list[Document]) -> Document:
    whole: Document = parts[0] | {"backbone": "".join(part["backbone"] for part in parts)}
    for key in ("names", "determined", "common", "ended", "blocks", "clusters", "families"):
        if any(key in part for part in parts):
            whole[key] = [item for part in parts for item in part.get(key, ())]
    for key in whole.keys() & {"clusters", "families"}:
        whole[key] = _join_pieces(whole[key])
    del whole["part"], whole["parts"]
    return whole


def _join_pieces(pieces: list[Document]) -> list[Document]:
    """Put together the clusters or families that were cut where a part was full."""
    joined: list[Document] = []
    for piece in pieces:
        if piece.get("continued") and joined:
            for key in piece.keys() & {"pattern", "consensus", "profile", "marks", "members", "near", "flipped"}:
                joined[-1].setdefault(key, piece[key][:0])
                joined[-1][key] += piece[key]
        else:
            joined.append(piece)
    return joined
