using System.Runtime.InteropServices;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Learning.Network;

namespace Espalier.Parsers.Biaffine;

/// <summary>Gathers training sentences with their right answers. One for each thread.</summary>
internal sealed class BiaffineLearner(BiaffineModel model, bool hasPredictedTags) : IBatchLearner
{
    /// <summary>Of a hundred sentences, how many are shown with UPOS alone.</summary>
    private const int UposOnly = 5;

    /// <summary>
    /// How many are shown without tags, so that one network serves tagged and untagged input. A tagger's tags are
    /// hidden more often than a treebank's: a network that leans on them repeats the tagger's mistakes.
    /// </summary>
    private readonly int _untagged = hasPredictedTags ? 45 : 20;

    private readonly BiaffineNetwork _network = new(model.Shape, model.Dropout);
    private readonly BatchBuilder _builder = new(model);
    private readonly List<Target> _targets = [];

    public bool Add(Example example, SeededRandom random)
    {
        int draw = random.Below(100);
        ShownTags shown = draw < _untagged ? ShownTags.None
            : draw < _untagged + UposOnly ? ShownTags.Upos
            : ShownTags.All;
        _builder.Add(example.Input, shown, random);
        Sentence gold = example.Gold;
        _targets.Add(new Target(-1, -1, -1, -1));
        for (int word = 1; word <= gold.WordCount; word++)
        {
            (int coarseTag, int tag) = model.Vocabulary.TagsOf(gold, word);
            _targets.Add(
                new(gold.Heads[word], model.Relations.NumberOf(gold.Word(word, Column.Deprel)), coarseTag, tag));
        }

        return _targets.Count >= model.BatchWords;
    }

    public int Learn(TrainableWeights weights, SeededRandom random)
    {
        (_, int mistakes) =
            _network.Learn(weights, _builder.Batch, CollectionsMarshal.AsSpan(_targets), 1f / model.BatchWords, random);
        _builder.Batch.Clear();
        _targets.Clear();
        return mistakes;
    }
}
