using System.Buffers;
using Espalier.Classes;
using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;

namespace Espalier.Parsers.Greedy;

/// <summary>Adds the number of non-projective arcs to another census, as a measure of how free word order is.</summary>
internal sealed class CrossingCensus(ISentenceProcessor inner) : ISentenceProcessor
{
    private const string Key = "non-projective-arcs";

    /// <summary>Word order counts as free if more than one arc in this many is non-projective.</summary>
    private const int ArcsPerCrossing = 60;

    private readonly NonProjectiveArcs _arcs = new();
    private long _count;

    public static bool ShowsFreeOrder(Tally census) => ArcsPerCrossing * census[Key] > TreebankCensus.Words(census);

    public void Process(Sentence sentence, IBufferWriter<byte> output)
    {
        inner.Process(sentence, output);
        _arcs.Compute(sentence.Heads);
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            _count += _arcs.Contains(sentence.Heads[word], word) ? 1 : 0;
        }
    }

    public void Summarise(Tally tally)
    {
        inner.Summarise(tally);
        tally.Add(Key, _count);
        _count = 0;
    }
}
