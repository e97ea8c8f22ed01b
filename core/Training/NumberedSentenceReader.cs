using System.Runtime.InteropServices;
using Espalier.Formats;
using Espalier.Formats.Treebanks;

namespace Espalier.Training;

/// <summary>
/// Reads runs of sentences by their numbers. For each run it fetches only the bytes between the seek points around it.
/// </summary>
internal sealed class NumberedSentenceReader(TrainingSetup setup, TrainingPlan plan, ITrainingStore store) : IDisposable
{
    private readonly Annotation _annotation = setup.Annotation;
    private (int Place, SeekPoint[] Points) _index = (-1, []);
    private SentenceReader? _reader;
    private SentenceRun _run;
    private SeekPoint _end;
    private int _input;
    private long _next;

    /// <summary>Reads a sentence of a run. Within a run, the numbers must rise.</summary>
    public void Read(SentenceRun run, long number, Sentence sentence)
    {
        if (_reader is null || run != _run)
        {
            SeekPoint start = Around(number).Before;
            (_run, _end, _next) = (run, Around(run.End - 1).After, start.Sentence);
            _reader = Open(start.Input, start.Offset);
        }

        for (; _next <= number; _next++)
        {
            while (!_reader.Read(sentence))
            {
                _reader = Open(_input + 1, 0);
            }
        }
    }

    public void Dispose() => _reader?.Dispose();

    private static int LastAtOrBefore(SeekPoint[] points, long number)
    {
        (int low, int high) = (0, points.Length - 1);
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = points[middle].Sentence <= number ? (middle, high) : (low, middle - 1);
        }

        return low;
    }

    /// <summary>The nearest points on either side of a sentence. After the last comes one in no input.</summary>
    private (SeekPoint Before, SeekPoint After) Around(long number)
    {
        int place = LastAtOrBefore(plan.SeekPoints, number);
        if (_index.Place != place)
        {
            SeekPoint next =
                place + 1 < plan.SeekPoints.Length ? plan.SeekPoints[place + 1] : new(long.MaxValue, -1, 0);
            _index = (place, [.. ReadIndex(plan.SeekPoints[place]), next]);
        }

        int at = LastAtOrBefore(_index.Points, number);
        return (_index.Points[at], _index.Points[at + 1]);
    }

    private IEnumerable<SeekPoint> ReadIndex(SeekPoint first) => first.Index is { } survey
        ? MemoryMarshal.Cast<byte, long>(store.Read(WorkingFiles.SeekIndex(survey))).ToArray().Chunk(2)
            .Select(pair => new SeekPoint(first.Sentence + pair[0], first.Input, pair[1]))
        : [first];

    private SentenceReader Open(int index, long offset)
    {
        _reader?.Dispose();
        TrainingInput input = setup.Inputs[_input = index];
        Stream stream = store.OpenInput(index, offset, (_end.Input == index ? _end.Offset : input.Length) - offset);
        var reader = SentenceReader.OpenAt(stream, input.Name, input.Format, _annotation, offset, input.Columns);
        reader.CodePage = CodePage.Find(input.Encoding);
        reader.OnError = setup.OnError;
        return reader;
    }
}
