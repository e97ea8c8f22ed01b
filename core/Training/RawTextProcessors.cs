using System.Buffers;
using System.Buffers.Text;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Learning.Vectors;
using Espalier.Pipelines;

namespace Espalier.Training;

/// <summary>Work on a sample of the sentences of raw text, which a model's tokeniser finds.</summary>
/// <param name="model">Has the tokeniser.</param>
/// <param name="share">The share of the sentences to work on.</param>
internal abstract class SampleProcessor(Model model, double share) : ISentenceProcessor
{
    private readonly WordKeys _keys = new();

    protected ParseProcessor Parser { get; } = model.CreateProcessor(new ParseOptions { Retag = model.HasTagger });

    public ITokeniser? Tokeniser() => Parser.Tokeniser();

    public void Process(Sentence sentence, IBufferWriter<byte> output)
    {
        ReadOnlySpan<uint> keys = _keys.Of(sentence);
        if (WordKeys.IsSampled(keys, share))
        {
            Process(sentence, keys, output);
        }
    }

    public virtual void Flush(IBufferWriter<byte> output)
    {
    }

    /// <summary>The job counts sentences and words itself, and the teacher's notices concern no output.</summary>
    public void Summarise(Tally tally) => Parser.Summarise(new Tally());

    protected abstract void Process(Sentence sentence, ReadOnlySpan<uint> keys, IBufferWriter<byte> output);
}

/// <summary>Writes a shard's <see cref="WordCounts"/>.</summary>
internal sealed class WordCounter(Model tokeniser, double share) : SampleProcessor(tokeniser, share)
{
    private readonly WordCounts _counts = new();

    public override void Flush(IBufferWriter<byte> output) => _counts.MoveTo(output);

    protected override void Process(Sentence sentence, ReadOnlySpan<uint> keys, IBufferWriter<byte> output)
    {
        foreach (uint key in keys)
        {
            _counts.Add(key);
        }
    }
}

/// <summary>Writes a shard's <see cref="ContextCounts"/>.</summary>
internal sealed class ContextCounter(Model tokeniser, double share, uint[] words) : SampleProcessor(tokeniser, share)
{
    private readonly ContextCounts _counts = new(words);

    public override void Flush(IBufferWriter<byte> output)
    {
        if (!_counts.Cells().IsEmpty)
        {
            _counts.Write(output);
            _counts.Clear();
        }
    }

    protected override void Process(Sentence sentence, ReadOnlySpan<uint> keys, IBufferWriter<byte> output) =>
        _counts.Add(keys);
}

/// <summary>Has a teacher annotate sentences, and writes their words as CoNLL-U, whatever the input's format.</summary>
internal sealed class SilverAnnotator(Model teacher, double share) : SampleProcessor(teacher, share)
{
    /// <summary>Longer sentences are slow to parse, and are often tables or several sentences run together.</summary>
    public const int MostWords = 60;

    protected override void Process(Sentence sentence, ReadOnlySpan<uint> keys, IBufferWriter<byte> output)
    {
        if (sentence.WordCount is 0 or > MostWords)
        {
            return;
        }

        Parser.Annotate(sentence);
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            WriteNumber(word, output);
            for (Column column = Column.Form; column <= Column.Deprel; column++)
            {
                output.Write("\t"u8);
                if (column == Column.Head)
                {
                    WriteNumber(sentence.Heads[word], output);
                }
                else
                {
                    output.Write(sentence.Word(word, column));
                }
            }

            output.Write("\t_\t_\n"u8);
        }

        output.Write("\n"u8);
    }

    private static void WriteNumber(int number, IBufferWriter<byte> output)
    {
        Utf8Formatter.TryFormat(number, output.GetSpan(11), out int length);
        output.Advance(length);
    }
}
