using System.Buffers;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Map;

/// <summary>Reads all that a format holds. The reader finds the faults, so a sentence needs no more work.</summary>
internal sealed record ValidateOperation : MapOperation, ISentenceProcessor
{
    public override string Command() => "validate";

    public override string Activity() => "validating";

    public override bool WritesSentences() => false;

    public override Annotation AnnotationOf(CorpusFormat format) => Annotation.Native | Annotation.Graph;

    public override ISentenceProcessor CreateProcessor(JobContext context) => this;

    public void Process(Sentence sentence, IBufferWriter<byte> output)
    {
    }

    public void Summarise(Tally tally)
    {
    }
}
