using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Parsers.Trees;

/// <summary>The labels that a tree parser can give. Immutable, and shared by threads.</summary>
internal class Relations
{
    private readonly Dictionary<uint, int> _numbers = [];

    public Relations(ComponentSpec spec)
    {
        Labels = [.. spec.List("labels").Select(Symbols.Encode)];
        foreach ((int number, byte[] label) in Labels.Index())
        {
            _numbers[Spelling.Hash(label)] = number;
        }

        RootLabels = Numbers(spec, "root-labels");
        OtherLabels = Numbers(spec, "other-labels");
    }

    public byte[][] Labels { get; }

    /// <summary>The labels that were seen on an arc from the root, commonest first.</summary>
    public int[] RootLabels { get; }

    public int[] OtherLabels { get; }

    /// <summary>New labels come last: a feature's row of weights grows at its end.</summary>
    public static void AddLabels(ComponentSpec spec, Tally census)
    {
        string[] Known(string key) => spec.Has(key) ? spec.List(key) : [];
        string[] Seen(string key, bool ofRoots) =>
        [
            .. Known(key).Union(
                TreebankCensus.Relations(census, ofRoots).OrderByDescending(pair => pair.Value).Select(p => p.Key)),
        ];
        (string[] roots, string[] others) = (Seen("root-labels", ofRoots: true), Seen("other-labels", ofRoots: false));

        // Training data of one-word sentences has no other labels; "dep" is UD's name for an unknown relation.
        others = others.Length > 0 ? others : ["dep"];
        string[] labels = [.. Known("labels").Union(others).Union(roots)];
        if (labels.Length > Limits.Labels)
        {
            throw new EspalierException(
                $"the training data has {labels.Length} different relations, and the limit is {Limits.Labels}");
        }

        spec.Set("labels", labels);
        spec.Set("root-labels", roots.Length > 0 ? roots : others);
        spec.Set("other-labels", others);
    }

    /// <summary>The number of a label, or -1 if training never saw it.</summary>
    public int NumberOf(ReadOnlySpan<byte> label) => _numbers.GetValueOrDefault(Spelling.Hash(label), -1);

    private int[] Numbers(ComponentSpec spec, string key)
    {
        int[] numbers = [.. spec.List(key).Select(label => NumberOf(Symbols.Encode(label)))];
        return numbers.Length > 0 && !numbers.Contains(-1) && Labels.Length <= Limits.Labels
            ? numbers
            : throw new InvalidDataException($"its '{key}' are not among its labels");
    }
}
