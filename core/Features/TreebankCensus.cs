using System.Buffers;
using Espalier.Corpora;
using Espalier.Formats;

namespace Espalier.Features;

/// <summary>How often a combination of tags has a relation.</summary>
internal sealed record TagCount(string Pos, string Xpos, string[] Features, string Relation, long Count);

/// <summary>Counts the tags and relations of training data, from which a parser takes its shape.</summary>
internal sealed class TreebankCensus : ISentenceProcessor
{
    /// <summary>The count of the words that are silver data, which the planner adds.</summary>
    public const string SilverWords = "silver-words";

    private const string Tags = "tags";
    private const string WordCount = "words";
    private const string RootRelations = "root-relations";
    private const string OtherRelations = "other-relations";
    private const string RootTags = "root-tags";
    private const string SeveralRoots = "several-roots";

    private Tally _tally = new();

    public static long Words(Tally census) => census[WordCount];

    public static bool HasSeveralRoots(Tally census) => census[SeveralRoots] > 0;

    public static IEnumerable<KeyValuePair<string, long>> Relations(Tally census, bool ofRoots) =>
        census.Group(ofRoots ? RootRelations : OtherRelations);

    /// <summary>The coarse tag that most often heads a sentence: the verbs, in a typical treebank.</summary>
    public static string CommonestRootTag(Tally census) =>
        census.Group(RootTags).OrderByDescending(pair => pair.Value).Select(pair => pair.Key).FirstOrDefault("_");

    public static TagCount[] TagCounts(Tally census) =>
    [
        .. from pair in census.Group(Tags)
           let cells = pair.Key.Split('\t')
           select new TagCount(cells[0], cells[1], cells[2] == "_" ? [] : cells[2].Split('|'), cells[3], pair.Value),
    ];

    /// <summary>Counts one word's tags with any label that they should help to predict.</summary>
    public static void CountWord(Tally tally, Sentence sentence, int word, string relation)
    {
        string pos = Symbols.Decode(TagSet.CoarseTag(sentence, word));
        string xpos = Symbols.Decode(sentence.Word(word, Column.Xpos));
        tally.Add($"{Tags}/{pos}\t{xpos}\t{Symbols.Decode(sentence.Word(word, Column.Feats))}\t{relation}");
        tally.Add(WordCount);
    }

    public void Process(Sentence sentence, IBufferWriter<byte> output)
    {
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            string relation = Symbols.Decode(sentence.Word(word, Column.Deprel));
            CountWord(_tally, sentence, word, relation);
            _tally.Add($"{(sentence.Heads[word] == 0 ? RootRelations : OtherRelations)}/{relation}");
            if (sentence.Heads[word] == 0)
            {
                _tally.Add($"{RootTags}/{Symbols.Decode(TagSet.CoarseTag(sentence, word))}");
            }
        }

        _tally.Add(SeveralRoots, sentence.Heads.Count(0) > 1 ? 1 : 0);
    }

    public void Summarise(Tally tally)
    {
        tally.Add(_tally.Counts);
        _tally = new Tally();
    }
}
