using Espalier.Decoders;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Ensemble;

/// <summary>
/// Re-parsing (Sagae and Lavie 2006): an arc scores the votes of the members that chose it, and the answer is the
/// maximum spanning tree. An earlier member's vote counts a little more, which breaks ties.
/// </summary>
internal sealed class Vote(IHeadSearch[] members, bool singleRoot) : IHeadSearch
{
    private const int FullVote = 1000;

    private readonly ScoreMatrix _votes = new();
    private readonly ChuLiuEdmondsDecoder _decoder = new();

    public bool IsExact => Array.TrueForAll(members, member => member.IsExact);

    public void Parse(WordAtoms words, Span<int> heads)
    {
        _votes.Reset(heads.Length);
        for (int place = 0; place < members.Length; place++)
        {
            members[place].Parse(words, heads);
            for (int word = 1; word < heads.Length; word++)
            {
                ref double votes = ref _votes[heads[word], word];
                votes = Math.Max(votes, 0) + FullVote + (place == 0 ? 2 * members.Length : 0) - place;
            }
        }

        _decoder.Decode(_votes, singleRoot, heads);
    }

    public int Learn(WordAtoms words, Sentence gold, SeededRandom random)
    {
        int mistakes = 0;
        foreach (IHeadSearch member in members)
        {
            mistakes += member.Learn(words, gold, random);
        }

        return mistakes / members.Length;
    }

    public void Summarise(Tally tally) => Array.ForEach(members, member => member.Summarise(tally));
}
