using System.Text;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Grammar;
using Espalier.Grammar.Chart;
using Espalier.Learning;

namespace Espalier.Parsers.Lcfrs;

/// <summary>Keeps the grammar file of <c>train --grammar</c> in a model.</summary>
internal static class StoredGrammar
{
    private const string Text = "grammar-text";
    private const string BitCost = "rule-cost";
    private const string Name = "the grammar";

    private static readonly Dictionary<string, Column> Columns = new()
    {
        ["form"] = Column.Form,
        ["lemma"] = Column.Lemma,
        ["upos"] = Column.Upos,
        ["xpos"] = Column.Xpos,
    };

    public static bool IsIn(ComponentSpec spec) => spec.Has(Text);

    /// <summary>Moves the text out of the option, which <c>info</c> prints, and settles the anchors' column.</summary>
    public static void Configure(ComponentSpec spec)
    {
        string text = spec.Text(LcfrsKind.Grammar.Name);
        Dictionary<Rule, long> rules = Read(text);
        spec.Set(Text, text);
        spec.Set(LcfrsKind.Grammar.Name, FormattableString.Invariant($"{rules.Count} rules"));
        spec.Set(BitCost, 4);

        string anchor = LcfrsKind.Anchor.TextIn(spec);
        if (anchor == "")
        {
            string[] tags = [.. spec.List(TagSet.CoarseTagsKey).Select(tag => Spellings.OfAnchor(Symbols.Encode(tag)))];
            bool hasTags = 2 * rules.Keys.Count(rule => tags.Contains(rule.Anchor))
                > rules.Keys.Count(rule => rule.Anchor is not null);
            anchor = hasTags ? "upos" : "form";
        }

        spec.Set(LcfrsKind.Anchor.Name, Columns.ContainsKey(anchor)
            ? anchor
            : throw new EspalierException($"--anchor takes {string.Join(", ", Columns.Keys)}, not '{anchor}'"));
    }

    public static (LexicalisedGrammar Grammar, Column Anchor) Open(ComponentSpec spec, int maxFanOut) => (
        new(Read(spec.Text(Text)), Name, maxFanOut, spec.Number(BitCost, 0, short.MaxValue) * Perceptron.Unit),
        Columns.TryGetValue(spec.Text(LcfrsKind.Anchor.Name), out Column column)
            ? column
            : throw new InvalidDataException("its anchor is not a column"));

    private static Dictionary<Rule, long> Read(string text) =>
        GrammarFile.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)), Name);
}
