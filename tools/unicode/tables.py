"""Writes tables from Python's Unicode database: python3 tools/unicode/tables.py > core/Unicode/UnicodeTables.cs"""
import textwrap
import unicodedata

classes, decompositions, exclusions = [], [], []
for point in range(0x110000):
    character = chr(point)
    if unicodedata.combining(character):
        classes.append([point, unicodedata.combining(character)])
    mapping = unicodedata.decomposition(character)
    if mapping and not mapping.startswith("<"):
        parts = [int(part, 16) for part in mapping.split()]
        decompositions.append([point, *parts, 0][:3])
        if len(parts) == 2 and unicodedata.normalize("NFC", character) != character:
            exclusions.append([point])


def table(rows):
    """A collection expression in which no row is divided between lines."""
    text = " ".join("_".join(f"0x{number:X}," for number in row) for row in rows)
    lines = textwrap.wrap(text, 120, initial_indent=" " * 8, subsequent_indent=" " * 8)
    return "\n".join(["    [", *lines, "    ]"]).replace("_", " ")


print(f"""// Written by tools/unicode/tables.py from Unicode {unicodedata.unidata_version}.
namespace Espalier.Unicode;

/// <summary>Constant data, which the runtime maps from the assembly and need not build at start-up.</summary>
internal static class UnicodeTables
{{
    /// <summary>Pairs: a code point whose canonical combining class is not 0, and that class.</summary>
    public static ReadOnlySpan<int> CombiningClasses =>
{table(classes)};

    /// <summary>
    /// Triples, in order: a code point and the two parts of one step of its canonical decomposition. The second part is
    /// 0 if there is only one.
    /// </summary>
    public static ReadOnlySpan<int> Decompositions =>
{table(decompositions)};

    /// <summary>The code points with two parts that normalisation does not compose again.</summary>
    public static ReadOnlySpan<int> CompositionExclusions =>
{table(exclusions)};
}}""")
