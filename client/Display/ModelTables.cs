using System.Text.Json;
using Espalier.Models;
using static System.FormattableString;

namespace Espalier.Client.Display;

/// <summary>What the <c>models</c> commands print.</summary>
internal static class ModelTables
{
    public static string Describe(ModelCard card, string path)
    {
        var table = new TextTable { HoldsFigures = false };
        table.Add("treebank", [$"{card.Repository}, from {card.Source}"]);
        table.Add("licence", [card.Licence is null ? "not stated; ask the treebank's authors" : Flagged(card.Licence)]);
        table.Add("credit", [card.Contributors ?? $"the contributors of {card.Repository}"]);
        table.Add("preset", [card.Preset]);
        table.Add("file", [path]);
        var scores = new TextTable();
        scores.Add("", card.Scores.Keys);
        scores.Add("F1", card.Scores.Values.Select(score => Invariant($"{score:F2}")));
        return $"{table}\nScores on {TextTable.Printable(card.TestSet)}, from raw text\n{scores}";
    }

    public static string Added(ModelFolder folder, IEnumerable<string> names)
    {
        var table = new TextTable { HoldsFigures = false };
        table.Add("name", ["language", "preset", "LAS", "size", "licence"]);
        foreach (string name in names)
        {
            ModelCard? card = folder.CardOf(name);
            string score = card?.Scores.TryGetValue("LAS", out double las) == true ? Invariant($"{las:F2}") : "";
            string size = Invariant($"{new FileInfo(folder.PathOf(name)).Length / 1e6:F1} MB");
            table.Add(name, [folder.EntryOf(name).Language, card?.Preset ?? "", score, size, card?.Licence ?? ""]);
        }

        return table.ToString();
    }

    /// <summary>Takes treebanks with whether each is its language's default.</summary>
    public static string Available(IEnumerable<(CatalogueEntry Entry, bool IsDefault)> treebanks, string[] added)
    {
        var table = new TextTable { HoldsFigures = false };
        table.Add("name", ["language", "    words", "licence", "notes"]);
        foreach ((CatalogueEntry entry, bool isDefault) in treebanks)
        {
            string?[] notes =
            [
                isDefault ? $"default for {entry.LanguageCode}" : null,
                added.Contains(entry.Name) ? "added" : null,
                entry.HasText == false ? "has no words" : null,
            ];
            string words = (entry.Words is { } count ? Invariant($"{count:N0}") : "?").PadLeft(9);
            string noted = string.Join(", ", notes.OfType<string>());
            table.Add(entry.Name, [entry.Language, words, entry.Licence ?? "?", noted]);
        }

        return table.ToString();
    }

    public static void WriteModel(Utf8JsonWriter json, ModelFolder folder, string name)
    {
        ModelCard? card = folder.CardOf(name);
        json.WriteString("name", name);
        json.WriteString("language", folder.EntryOf(name).Language);
        json.WriteString("path", Path.GetFullPath(folder.PathOf(name)));
        json.WriteString("treebank", card?.Repository);
        json.WriteString("preset", card?.Preset);
        json.WriteString("licence", card?.Licence);
        json.WriteString("contributors", card?.Contributors);
        json.WriteObject("scores", _ => json.WriteNumbers(card?.Scores ?? []));
    }

    public static void WriteTreebank(Utf8JsonWriter json, CatalogueEntry entry, bool isDefault)
    {
        json.WriteString("name", entry.Name);
        json.WriteString("language", entry.Language);
        json.WriteString("treebank", entry.Repository);
        json.WriteBoolean("default", isDefault);
        json.WriteString("licence", entry.Licence);
        if (entry.Words is { } words)
        {
            json.WriteNumber("words", words);
        }

        if (entry.HasText is { } hasText)
        {
            json.WriteBoolean("has-text", hasText);
        }
    }

    private static string Flagged(string licence) =>
        licence.Contains("-NC", StringComparison.Ordinal) ? $"{licence} (no commercial use)" : licence;
}
