using Espalier.Corpora;
using Espalier.Decoders;
using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.ArcFactored;

/// <summary>
/// A first-order parser: a tree's score is the sum of its arcs', and a decoder finds the best of its class.
/// </summary>
internal sealed class ArcFactoredKind(string name, string summary, Func<DecoderBudget, ITreeDecoder> createDecoder)
    : TreeParserKind
{
    /// <summary>Allows charts of about 30 words after pruning. The few larger ones would take most time.</summary>
    private static readonly DecoderBudget Parsing = DecoderBudget.Parsing with { Steps = 15_000_000 };

    /// <summary>The margin makes the search harder, and an update needs only a tree that beats the gold one.</summary>
    private static readonly DecoderBudget Training = DecoderBudget.Parsing with { Steps = 500_000 };

    public override string Name => name;

    public override string Summary => summary;

    public override IReadOnlyList<ComponentOption> Options => [ArcModel.NoPruning];

    protected internal override void ConfigureSearch(ComponentSpec spec, Tally census) =>
        ArcModel.Configure(spec, census);

    protected internal override Func<Weights, ITreeSearch> OpenSearch(ComponentSpec spec, WeightLayout layout)
    {
        (ArcModel model, bool singleRoot) = (new ArcModel(spec, layout), HasSingleRoot(spec));
        return weights => new Search(new ArcCascade(model, weights), createDecoder, singleRoot);
    }

    private sealed class Search(ArcCascade arcs, Func<DecoderBudget, ITreeDecoder> createDecoder, bool singleRoot)
        : ITreeSearch, IArcScores
    {
        private readonly ITreeDecoder _parsing = createDecoder(Parsing);
        private readonly ITreeDecoder _training = createDecoder(Training);
        private int[] _predicted = [];
        private long _inexact;

        public bool IsExact => _parsing.IsExact;

        public void Parse(WordAtoms words, Span<int> heads)
        {
            arcs.Score(words);
            _parsing.Decode(arcs.Scores, singleRoot, heads);
            _inexact += IsExact ? 0 : 1;
        }

        public int Learn(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random)
        {
            Span<int> predicted = Buffers.Take(ref _predicted, gold.Length);
            arcs.ScoreForTraining(words, gold, random);
            _training.Decode(arcs.Scores, singleRoot, predicted);
            return arcs.Update(words, gold, predicted);
        }

        public ReadOnlySpan<int> CandidateHeads(int word) => arcs.RankedHeadsOf(word);

        public int PrunerScore(WordAtoms words, int head, int word) => arcs.PrunerScore(head, word);

        public int ArcScore(WordAtoms words, int head, int word) => arcs.ArcScore(words, head, word);

        public ITreeDecoder CreateDecoder() => createDecoder(Parsing);

        public void Summarise(Tally tally) => IAnnotator.MoveNotice(tally, Notice.Inexact, ref _inexact);
    }
}
