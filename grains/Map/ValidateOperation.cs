using System.Buffers;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Map;

/// <summary>Reads all that a format holds. The reader finds the faults, so a sentence needs no more work.</summary>
internal sealed record ValidateOperation : MapOperation, ISentenceProcessor
{
    public static OperationForm Form => new(
        "List every fault of format. Download the list as the job's rejects.",
        OperationForm.RecordFields,
        form => new ValidateOperation { Input = OperationForm.RecordOptions(form) });

    public InputOptions Input { get; set; } = new();

    public override string Command() => "validate";

    public override string Activity() => "validating";

    public override bool WritesSentences() => false;

    public override Annotation AnnotationOf(CorpusFormat format) => Annotation.Native | Annotation.Graph;

    public override InputOptions TextOptions() => Input;

    public override OnError ErrorPolicy(OnError chosen) => OnError.List;

    public override ISentenceProcessor CreateProcessor(JobContext context) => this;

    public void Process(Sentence sentence, IBufferWriter<byte> output)
    {
    }

    public void Summarise(Tally tally)
    {
    }
}
