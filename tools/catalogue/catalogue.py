"""Writes the catalogue of a Universal Dependencies release, from clones of two of that project's repositories.

    python3 tools/catalogue/catalogue.py 2.17 DOCS_AUTOMATION DOCS > core/Models/treebanks.tsv

UniversalDependencies/docs-automation lists each release's treebanks and the languages' codes. UniversalDependencies/docs
gives sizes, licences and ratings, for the release that the clone describes. What it does not give is left empty.
"""
import itertools
import json
import re
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

USABLE_WORDS = 25_000  # Smaller treebanks mostly have no training file.
LARGE_WORDS = 200_000  # From here on, UD's rating counts for more than further words.
SLOW_WORDS = 1_000_000  # More than this takes too long to train for a first try.
NARROW_GENRES = {
    "academic", "bible", "grammar-examples", "learner-essays", "legal", "medical", "poetry", "social", "spoken"}


@dataclass
class Treebank:
    name: str
    repository: str
    words: int = 0
    licence: str = ""
    has_text: bool = True
    rating: float = 0
    is_narrow: bool = False

    @property
    def language(self):
        return self.name.split("_")[0]

    @property
    def is_free(self):
        return self.licence != "" and "-NC" not in self.licence


def language_codes(automation):
    text = (automation / "codes_and_flags.yaml").read_text(encoding="utf-8")
    entries = re.findall(r"^(\S[^\n]*):\n(?: .*\n)*? +lcode: '?(\w+)", text, re.MULTILINE)
    return {language.replace(" ", "_"): code for language, code in entries}


def read_facts(docs):
    """Returns the release that the pages describe, and the facts of each repository in it."""
    facts, releases = {}, Counter()
    overview = (docs / "_includes/at_glance.html").read_text(encoding="utf-8")
    for entry in re.split(r"<!-- start of [^>]* entry -->", overview)[1:]:
        name = re.search(r'href="treebanks/(\w+)/index', entry)[1]
        page = (docs / "treebanks" / name / "index.md").read_text(encoding="utf-8")
        releases[re.search(r"Download all treebanks: \[UD ([\d.]+)\]", page)[1]] += 1
        licence = re.search(r"^License: (.*?)(\. The underlying text is not included.*)?$", page, re.MULTILINE)
        genres = re.search(r"^Genre: (.*)$", page, re.MULTILINE)[1].split(", ")
        facts[re.search(r"UniversalDependencies/(UD_[\w-]+)/tree", entry)[1]] = {
            "words": int(re.search(r"([\d,]+) words", entry)[1].replace(",", "")),
            "licence": licence[1],
            "has_text": licence[2] is None,
            "rating": float(re.search(r'data-hint="([^"]*)"><img src="/img/stars', entry)[1]),
            "is_narrow": NARROW_GENRES.issuperset(genres),
        }
    return releases.most_common(1)[0][0], facts


def best_first(treebanks):
    """Orders the treebanks of one language. The first is its default."""
    def is_candidate(treebank):
        return treebank.has_text and treebank.words >= USABLE_WORDS and not treebank.is_narrow

    free = [treebank.words for treebank in treebanks if is_candidate(treebank) and treebank.is_free]
    large = min(LARGE_WORDS, 0.7 * max(free or [treebank.words * treebank.has_text for treebank in treebanks]))
    return sorted(treebanks, key=lambda treebank: (
        not treebank.has_text,
        treebank.words == 0,
        treebank.words < USABLE_WORDS,
        not (is_candidate(treebank) and treebank.is_free),
        treebank.is_narrow,
        -min(treebank.words, large),
        treebank.words > SLOW_WORDS,
        -treebank.rating,
        treebank.name))


def version(release):
    return tuple(map(int, release.split(".")))


def main(release, automation, docs):
    history = json.loads((automation / "valdan/releases.json").read_text(encoding="utf-8"))
    described, facts = read_facts(docs)
    for after, renamings in history["renamed_after_release"].items():
        if version(described) <= version(after) < version(release):
            facts.update({new: facts[old] for old, new in renamings if old in facts})

    codes, treebanks = language_codes(automation), []
    for repository in history["releases"][release]["treebanks"]:
        language, suffix = repository.removeprefix("UD_").split("-")
        treebanks.append(Treebank(f"{codes[language]}_{suffix.lower()}", repository, **facts.get(repository, {})))

    print("# Written by tools/catalogue/catalogue.py from the lists of the Universal Dependencies project.")
    print("# Columns: name, repository, words, licence, whether it has its text. A language's default comes first.")
    print(f"release\t{release}\ndescribed\t{described}")
    for _, group in itertools.groupby(sorted(treebanks, key=lambda each: each.name), lambda each: each.language):
        for each in best_first(list(group)):
            has_text = "" if not each.licence else "yes" if each.has_text else "no"
            print(each.name, each.repository, each.words or "", each.licence, has_text, sep="\t")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
