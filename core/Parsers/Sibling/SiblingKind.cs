using System.Runtime.CompilerServices;
using Espalier.Decoders;
using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Sibling;

/// <summary>The best projective tree under arc and sibling scores, improved by hill climbing.</summary>
internal sealed class SiblingKind : TreeParserKind
{
    private const string QuantisedKey = "quantised-weights";

    public override string Name => "sibling";

    public override string Summary => "second-order Eisner, then non-projective re-attachment by hill climbing";

    public override IReadOnlyList<ComponentOption> Options => [ArcModel.NoPruning];

    public override bool TakesBatches(ComponentSpec spec) => !ArcModel.NoPruning.IsSet(spec);

    public override Schedule ScheduleFor(Schedule usual, long words) =>
        SmallTreebanks.Include(words) ? SmallTreebanks.Schedule(usual) : usual;

    public override void Adapt(ComponentSpec spec, long words)
    {
        if (SmallTreebanks.Include(words))
        {
            SmallTreebanks.Adapt(spec);
        }
    }

    protected internal override void ConfigureSearch(ComponentSpec spec, Tally census)
    {
        SiblingModel.Configure(spec, census);

        // The other parsers that build on these models are chosen for other things than speed, and prune less.
        PositionModel.Configure(spec, census);
        LabelModel.StopEarly(spec);
        TemplateSet.Extend(spec, "sibling-templates", "s.pos d.pos {side|agreement}, h.pos s.first d.first side");
        TemplateSet.Extend(spec, "grandparent-templates", "g.pos d.{pos|lemma} side, g.first h.pos d.lemma side");
        spec.Set(QuantisedKey, true);
        spec.Set("pruner-halving", 10);
        spec.Set("pruner-beam", 85);
        spec.Set("pruner-dropout", 40);
        spec.Set("keep-previous", false);
        spec.Set("arc-beam", 400);
        spec.Set("sibling-beam", 40);
        spec.Set("climbing-beam", 130);
        if (census[TreebankCensus.SilverWords] > 0)
        {
            // With silver data the pruner hardly overfits, and the higher-order parts have more to say.
            SiblingModel.WidenBeams(spec);
            spec.Set("pruner-dropout", 10);
        }
    }

    protected internal override Func<Weights, ITreeSearch> OpenSearch(ComponentSpec spec, WeightLayout layout)
    {
        (SiblingModel model, bool singleRoot) = (new SiblingModel(spec, layout), HasSingleRoot(spec));
        bool quantises = spec.Has(QuantisedKey) && spec.Flag(QuantisedKey);
        return weights =>
        {
            weights = weights with { IsQuantised = quantises && weights.Learner is null };
            return new Search(model, new(model.Arcs, weights), new(model, weights), singleRoot);
        };
    }

    private sealed class Search(SiblingModel model, ArcCascade arcs, HigherOrderParts parts, bool singleRoot)
        : ITreeSearch, IArcScores, IHigherOrderSearch
    {
        private readonly SiblingEisnerDecoder _decoder = new(model.SiblingBeam);
        private readonly HillClimber _climber = new(arcs, parts, singleRoot, model.ClimbingBeam);
        private int[] _predicted = [];

        public void Parse(WordAtoms words, Span<int> heads)
        {
            arcs.Score(words);
            Decode(words, [], heads);
        }

        public int Learn(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random)
        {
            Span<int> predicted = Buffers.Take(ref _predicted, gold.Length);
            arcs.ScoreForTraining(words, gold, random);
            parts.DropOut(random);
            Decode(words, gold, predicted);
            int mistakes = arcs.Update(words, gold, predicted);
            if (mistakes > 0)
            {
                parts.Update(gold, predicted, Perceptron.Unit);
                parts.Update(predicted, gold, -Perceptron.Unit);
            }

            return mistakes;
        }

        public ReadOnlySpan<int> CandidateHeads(int word) => arcs.RankedHeadsOf(word);

        public int PrunerScore(WordAtoms words, int head, int word) => arcs.PrunerScore(head, word);

        public int ArcScore(WordAtoms words, int head, int word) => arcs.ArcScore(words, head, word);

        public long HigherOrderScore(ReadOnlySpan<int> heads, int head, int word) =>
            _climber.HigherOrderScore(heads, head, word);

        public bool DecodeProjective(ScoreMatrix scores, Span<int> heads)
        {
            var scorer = new HigherOrderParts.ForDecoder(parts);
            return _decoder.Decode(scores, ref scorer, singleRoot, heads);
        }

        public void Climb(ScoreMatrix scores, Span<int> heads) => _climber.Climb(heads, scores);

        public long HigherOrderTotal(ReadOnlySpan<int> heads) => parts.Tree(heads);

        private void Decode(WordAtoms words, ReadOnlySpan<int> gold, Span<int> heads)
        {
            parts.Prepare(words);
            for (int word = 1; word <= words.Count; word++)
            {
                Narrow(word, gold.IsEmpty ? -1 : gold[word]);
            }

            if (!DecodeProjective(arcs.Scores, heads))
            {
                arcs.AllowPrevious(words, gold);
                DecodeProjective(arcs.Scores, heads);
            }

            _climber.Climb(heads);
        }

        /// <summary>
        /// Forbids the arcs outside the beam, but for the gold one and any that is kept to guarantee a tree.
        /// </summary>
        [MethodImpl(Hot.Path)]
        private void Narrow(int word, int gold)
        {
            Span<double> scores = arcs.Scores.Heads(word);
            int previous = model.Arcs.KeepsPrevious ? word - 1 : -1;
            double best = ScoreMatrix.Forbidden;
            foreach (int head in arcs.HeadsOf(word))
            {
                best = double.MaxNative(best, scores[head]);
            }

            foreach (int head in arcs.HeadsOf(word))
            {
                if (scores[head] < best - model.Beam && head != previous && head != gold)
                {
                    scores[head] = ScoreMatrix.Forbidden;
                }
            }
        }
    }
}
