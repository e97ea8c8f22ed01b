using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Training;

/// <summary>The large buffers of one running task, handed on from task to task.</summary>
internal sealed class TaskBuffers
{
    private readonly List<Sentence> _sentences = [];

    public DeltaWriter Delta { get; } = new();

    public Sentence Sentence(int index)
    {
        while (_sentences.Count <= index)
        {
            _sentences.Add(new Sentence());
        }

        return _sentences[index];
    }
}
