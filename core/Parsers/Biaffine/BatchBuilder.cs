using System.Runtime.CompilerServices;
using Espalier.Formats;
using Espalier.Learning.Network;

namespace Espalier.Parsers.Biaffine;

/// <summary>Which of a sentence's tags the network is shown.</summary>
internal enum ShownTags
{
    None,
    Upos,
    All,
}

/// <summary>Turns sentences into the network's input. One for each thread.</summary>
internal sealed class BatchBuilder(BiaffineModel model)
{
    // How often in a hundred training leaves a feature out, so that the network learns to do without it.
    private const int FormDropout = 25;
    private const int FeatureDropout = 10;

    private readonly WordFeatures _features = new();

    public Batch Batch { get; } = new();

    /// <summary>Adds the root and the words of a sentence. Training passes a source of dropout.</summary>
    [MethodImpl(Hot.Path)]
    public void Add(Sentence sentence, ShownTags shown, SeededRandom? random = null)
    {
        Batch.AddEmbedding(Vocabulary.Root);
        Batch.EndToken(-1);
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            ReadOnlySpan<uint> keys = _features.OfForm(sentence.Word(word, Column.Form));
            Add(keys[..1], FormDropout, random);
            Add(keys[1..], FeatureDropout, random);
            if (shown != ShownTags.None)
            {
                keys = _features.OfTags(
                    sentence.Word(word, Column.Upos),
                    shown == ShownTags.All ? sentence.Word(word, Column.Xpos) : [],
                    shown == ShownTags.All ? sentence.Word(word, Column.Feats) : []);
                Add(keys, FeatureDropout, random);
            }

            int vector = model.Vectors?.RowOf(_features.VectorKey) ?? -1;
            Batch.EndToken(vector >= 0 && IsKept(FeatureDropout, random) ? vector : -1);
        }

        Batch.EndSequence();
    }

    private static bool IsKept(int dropout, SeededRandom? random) => random is null || random.Below(100) >= dropout;

    [MethodImpl(Hot.Path)]
    private void Add(ReadOnlySpan<uint> keys, int dropout, SeededRandom? random)
    {
        foreach (uint key in keys)
        {
            if (model.Vocabulary.RowOf(key) is >= 0 and int row && IsKept(dropout, random))
            {
                Batch.AddEmbedding(row);
            }
        }
    }
}
