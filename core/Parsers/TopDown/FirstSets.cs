using System.Buffers;
using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Parsers.TopDown;

/// <summary>FIRST(t): the coarse tags with which a subtree headed by the tag t begins in the training data.</summary>
internal sealed class FirstSets
{
    private const string Key = "first-sets";

    /// <summary>For each class of tag, a bit for each class in its set.</summary>
    private readonly int[] _sets = new int[TagSet.Classes];

    public FirstSets(ComponentSpec spec)
    {
        string[] tags = spec.List(TagSet.CoarseTagsKey);
        int ClassOf(string tag) =>
            Array.IndexOf(tags, tag) is >= 0 and < TagSet.Classes and int rank ? rank : TagSet.Classes - 1;
        foreach (string pair in spec.List(Key))
        {
            if (pair.Split('\t') is not [string head, string first])
            {
                throw new InvalidDataException($"its '{Key}' are malformed");
            }

            _sets[ClassOf(head)] |= 1 << ClassOf(first);
        }
    }

    /// <summary>Adds the census's pairs of tags to those that the spec has.</summary>
    public static void Configure(ComponentSpec spec, Tally census) => spec.Set(
        Key,
        census.Group(Key).Select(pair => pair.Key).Union(spec.Has(Key) ? spec.List(Key) : [])
            .Order(StringComparer.Ordinal));

    public bool Contains(int headClass, int firstClass) => ((_sets[headClass] >> firstClass) & 1) != 0;

    /// <summary>Counts each word's tag with that of its leftmost descendant, beside another census.</summary>
    internal sealed class Census(ISentenceProcessor inner) : ISentenceProcessor
    {
        private Tally _tally = new();
        private bool[] _counted = [];

        public void Process(Sentence sentence, IBufferWriter<byte> output)
        {
            inner.Process(sentence, output);
            Span<bool> counted = Buffers.Take(ref _counted, sentence.WordCount + 1);
            counted.Clear();
            for (int first = 1; first <= sentence.WordCount; first++)
            {
                for (int word = first; word > 0 && !counted[word]; word = sentence.Heads[word])
                {
                    counted[word] = true;
                    _tally.Add($"{Key}/{Tag(sentence, word)}\t{Tag(sentence, first)}");
                }
            }
        }

        public void Summarise(Tally tally)
        {
            inner.Summarise(tally);
            tally.Add(_tally.Counts);
            _tally = new Tally();
        }

        private static string Tag(Sentence sentence, int word) => Symbols.Decode(TagSet.CoarseTag(sentence, word));
    }
}
