"""Writes the data of NFC from Python's Unicode database: python3 tools/unicode/tables.py > core/Unicode/NfcData.cs"""
import textwrap
import unicodedata

classes, mappings = [], []
for point in range(0x110000):
    character = chr(point)
    if unicodedata.combining(character):
        classes.append(f"{point:X}:{unicodedata.combining(character):X}")
    mapping = unicodedata.decomposition(character)
    if mapping and not mapping.startswith("<"):
        sign = "=" if unicodedata.normalize("NFC", character) == character else ">"
        mappings.append(f"{point:X}{sign}" + "+".join(part.lstrip("0") for part in mapping.split()))


def literal(entries):
    lines = textwrap.wrap(" ".join(entries), 120, initial_indent=" " * 8, subsequent_indent=" " * 8)
    return "\n".join(['"""', *lines, '        """'])


print(f"""// Written by tools/unicode/tables.py from Unicode {unicodedata.unidata_version}. All numbers are hexadecimal.
namespace Espalier.Text;

internal static class NfcData
{{
    /// <summary>Each code point whose canonical combining class is not 0, and that class.</summary>
    public const string Classes = {literal(classes)};

    /// <summary>Canonical decompositions, one step each. Only those written with = compose again.</summary>
    public const string Mappings = {literal(mappings)};
}}""")
