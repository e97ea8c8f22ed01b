using Espalier.Formats;
using Espalier.Formats.Treebanks;

namespace Espalier.Training;

/// <summary>Reads sentences by their numbers, starting from the nearest seek point before them.</summary>
internal sealed class NumberedSentenceReader(TrainingSetup setup, TrainingPlan plan, ITrainingStore store) : IDisposable
{
    private readonly Annotation _annotation = setup.Annotation;
    private SentenceReader? _reader;
    private int _input;
    private long _next;

    public void Read(long number, Sentence sentence)
    {
        if (_reader is null || number != _next)
        {
            SeekPoint point = plan.SeekPoints[LastAtOrBefore(number)];
            if (_reader is null || number < _next || point.Sentence > _next)
            {
                _reader = Open(point.Input, point.Offset);
                _next = point.Sentence;
            }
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

    private int LastAtOrBefore(long number)
    {
        (int low, int high) = (0, plan.SeekPoints.Length - 1);
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = plan.SeekPoints[middle].Sentence <= number ? (middle, high) : (low, middle - 1);
        }

        return low;
    }

    private SentenceReader Open(int index, long offset)
    {
        _reader?.Dispose();
        TrainingInput input = setup.Inputs[_input = index];
        var reader = SentenceReader.OpenAt(
            store.OpenInput(index, offset), input.Name, input.Format, _annotation, offset, input.Columns);
        reader.CodePage = CodePage.Find(input.Encoding);
        reader.OnError = setup.OnError;
        return reader;
    }
}
