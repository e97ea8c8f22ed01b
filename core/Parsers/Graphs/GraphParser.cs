using Espalier.Corpora;
using Espalier.Decoders;
using Espalier.Decoders.Graphs;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Parsers.Graphs;

/// <summary>A search for arcs, and then a labeller. An earlier part has put the pseudo tree in the sentence.</summary>
internal sealed class GraphParser(ComponentSpec spec, Func<DecoderBudget, IGraphDecoder> createDecoder)
    : PerceptronComponent(spec)
{
    /// <summary>Margins make scores dense, and an update needs only a graph that beats the gold one.</summary>
    private static readonly DecoderBudget TrainingBudget = DecoderBudget.Parsing with { Steps = 2_000_000 };

    private readonly GraphModel _model = new(spec);

    public override int WeightCount => _model.WeightCount;

    public override IReadOnlyList<string> Metrics { get; } = ["UF", "LF"];

    public override IAnnotator CreateAnnotator(WeightTable weights) =>
        new Worker(_model, new Weights(weights), createDecoder(DecoderBudget.Parsing));

    public override ILearner CreateLearner(Perceptron perceptron) =>
        new Worker(_model, new Weights(perceptron), createDecoder(TrainingBudget));

    public override void Compare(Sentence gold, Sentence predicted, Span<Agreement> counts)
    {
        (WordGraph wanted, WordGraph found) = (new(), new());
        wanted.Read(gold);
        found.Read(predicted);
        int labelled = found.Arcs.Count(arc => wanted.Arcs.Exists(other =>
            (other.Head, other.Dependent) == (arc.Head, arc.Dependent)
            && gold[other.Label].SequenceEqual(predicted[arc.Label])));
        Add(ref counts[0], found.Pairs.Count(wanted.Pairs.Contains), wanted.Pairs.Count, found.Pairs.Count);
        Add(ref counts[1], labelled, wanted.Arcs.Count, found.Arcs.Count);
    }

    private static void Add(ref Agreement sum, int correct, int gold, int predicted) =>
        sum = new(sum.Correct + correct, sum.Gold + gold, sum.Predicted + predicted);

    private sealed class Worker : IAnnotator, ILearner
    {
        private readonly bool _isEnhanced;
        private readonly TreePaths _paths;
        private readonly GraphSearch _search;
        private readonly GraphLabeller _labeller;
        private readonly WordGraph _gold = new();
        private readonly EnhancedGraphWriter _writer;
        private long _inexact;
        private long _withEmptyNodes;

        public Worker(GraphModel model, Weights weights, IGraphDecoder decoder)
        {
            (_isEnhanced, _paths) = (model.IsEnhanced, new TreePaths(new WordAtoms(model.Tags)));
            _writer = new EnhancedGraphWriter(model.HasOneArcPerPair);
            decoder = model.HasOneArcPerPair ? new OneArcPerPairDecoder(decoder) : decoder;
            (_search, _labeller) = (new(model, weights, _paths, decoder), new(model, weights, _paths));
        }

        public bool IsExact => _search.IsExact;

        public void Annotate(Sentence sentence)
        {
            bool hasDeps = sentence.Columns?.Has(Column.Deps) ?? sentence.Format.IsUniversal;
            if (_isEnhanced ? !hasDeps : !sentence.Format.IsSdp)
            {
                throw new SentenceException(sentence, 0, _isEnhanced
                    ? "this model predicts enhanced dependencies, which only a CoNLL-U file can hold"
                    : "this model predicts semantic graphs, which only an SDP file can hold");
            }

            sentence.Arcs.Clear();
            sentence.Predicates.Clear();
            if (sentence.WordCount == 0)
            {
                return;
            }

            _paths.Read(sentence);
            _search.Parse();
            _inexact += _search.IsExact ? 0 : 1;
            if (_isEnhanced)
            {
                _writer.Connect(sentence, _paths.TopDown, _search.Arcs);
                Label(sentence);
                _writer.Write(sentence);
                _withEmptyNodes += sentence.NodeCount > sentence.WordCount ? 1 : 0;
            }
            else
            {
                Label(sentence);
                MarkPredicates(sentence);
            }
        }

        public int Learn(Sentence gold, SeededRandom random)
        {
            if (gold.WordCount == 0)
            {
                return 0;
            }

            _paths.Read(gold);
            _gold.Read(gold);
            _labeller.Learn(gold, _gold, random);
            return _search.Learn(_gold, random);
        }

        public void Summarise(Tally tally)
        {
            IAnnotator.MoveNotice(tally, Notice.Inexact, ref _inexact);
            IAnnotator.MoveNotice(
                tally, "had empty nodes, which are not parsed and were attached as 'dep'", ref _withEmptyNodes);
        }

        private static void MarkPredicates(Sentence sentence)
        {
            foreach (GraphArc arc in sentence.Arcs)
            {
                if (arc.Head > 0 && sentence.Predicates.BinarySearch(arc.Head) is < 0 and int place)
                {
                    sentence.Predicates.Insert(~place, arc.Head);
                }
            }
        }

        private void Label(Sentence sentence)
        {
            _labeller.Prepare(sentence);
            _search.Arcs.Sort((a, b) => (a.Dependent, a.Head).CompareTo((b.Dependent, b.Head)));
            Slice top = _isEnhanced ? sentence.Store("root"u8) : default;
            foreach ((int head, int dependent) in _search.Arcs)
            {
                Slice label = head == 0 ? top : sentence.Store(_labeller.Label(sentence, head, dependent));
                sentence.Arcs.Add(new GraphArc(head, dependent, label));
            }
        }
    }
}
