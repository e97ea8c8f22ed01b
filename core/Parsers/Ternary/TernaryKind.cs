using System.Buffers;
using Espalier.Corpora;
using Espalier.Decoders;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Ternary;

/// <summary>The ternary-span parser of Jin, Lee and Lee, behind the pruner of the first-order parsers.</summary>
internal sealed class TernaryKind : ProjectiveParserKind
{
    /// <summary>The chart's budget. A longer sentence gets the best tree by its arcs alone.</summary>
    public const int MostWords = 400;

    public override string Name => "ternary";

    public override string Summary => "a chart with parse history: siblings on both sides, and grandchildren";

    public override IReadOnlyList<ComponentOption> Options => TernaryModel.Options;

    public override int DefaultEpochs => 8;

    public override ISentenceProcessor CreateCensus() => new Census(base.CreateCensus());

    protected override void ConfigureProjective(ComponentSpec spec, Tally census) =>
        TernaryModel.Configure(spec, census);

    protected override Func<Weights, ITreeSearch> OpenProjective(ComponentSpec spec, WeightLayout layout)
    {
        (TernaryModel model, bool singleRoot) = (new TernaryModel(spec, layout), HasSingleRoot(spec));
        return weights => new Search(new(model.Arcs, weights), new(model, weights), singleRoot);
    }

    private sealed class Search(ArcCascade arcs, HistoryFeatures history, bool singleRoot) : ITreeSearch
    {
        private readonly TernaryChart _chart = new();
        private readonly EisnerDecoder _firstOrder = new();
        private int[] _predicted = [];
        private long _inexact;

        public bool IsExact { get; private set; } = true;

        public void Parse(WordAtoms words, Span<int> heads)
        {
            arcs.Score(words);
            Decode(words, heads);
            _inexact += IsExact ? 0 : 1;
        }

        public int Learn(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random)
        {
            Span<int> predicted = Buffers.Take(ref _predicted, gold.Length);
            arcs.ScoreForTraining(words, gold, random);
            history.DropOut(random);
            Decode(words, predicted);
            int mistakes = arcs.Update(words, gold, predicted);
            if (mistakes > 0 && IsExact)
            {
                history.Update(gold, Perceptron.Unit);
                history.Update(predicted, -Perceptron.Unit);
            }

            return mistakes;
        }

        public void Summarise(Tally tally) => IAnnotator.MoveNotice(tally, Notice.Inexact, ref _inexact);

        private void Decode(WordAtoms words, Span<int> heads)
        {
            IsExact = words.Count <= MostWords;
            if (IsExact)
            {
                history.Prepare(words);
                _chart.Decode(arcs.Scores, history, singleRoot, heads);
            }
            else
            {
                _firstOrder.Decode(arcs.Scores, singleRoot, heads);
            }
        }
    }

    private sealed class Census(ISentenceProcessor common) : ISentenceProcessor
    {
        private Tally _conjunctions = new();

        public void Process(Sentence sentence, IBufferWriter<byte> output)
        {
            common.Process(sentence, output);
            Conjunctions.Count(_conjunctions, sentence);
        }

        public void Summarise(Tally tally)
        {
            common.Summarise(tally);
            tally.Add(_conjunctions.Counts);
            _conjunctions = new Tally();
        }
    }
}
