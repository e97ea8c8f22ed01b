using System.Buffers;
using System.Text.Json.Serialization;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Text.Tokenising;
using Espalier.Text.Typography;

namespace Espalier.Training;

/// <summary>
/// A place between two sentences from which a reader can start, and the number of the sentence there.
/// </summary>
/// <param name="Sentence">The number of the sentence.</param>
/// <param name="Input">The input.</param>
/// <param name="Offset">The place in it.</param>
/// <param name="Index">The survey whose <see cref="WorkingFiles.SeekIndex"/> has the next points, if any.</param>
internal readonly record struct SeekPoint(long Sentence, int Input, long Offset, int? Index = null);

/// <summary>What one byte range holds. Its seek points count sentences from the range's start.</summary>
internal sealed record Survey(
    long Sentences,
    long Words,
    [property: JsonPropertyName("Landmarks")] SeekPoint[] SeekPoints,
    Dictionary<string, long>[] Censuses)
{
    /// <exception cref="InputException">The job's first fault, whichever range this task has.</exception>
    public static Survey Take(TrainingSetup setup, ITrainingStore store, int index, CancellationToken cancellation)
    {
        (int input, long start, long end) = setup.SurveyRanges().ElementAt(index);
        try
        {
            return Take(setup, store, input, start, end, cancellation);
        }
        catch (InputException)
        {
            // A range knows neither its first line nor whether an earlier range is at fault too. Reading from the
            // very start finds both, and only a job that is failing pays for it.
            for (int earlier = 0; earlier <= input; earlier++)
            {
                Take(setup, store, earlier, 0, long.MaxValue, cancellation);
            }

            throw;
        }
    }

    private static Survey Take(
        TrainingSetup setup, ITrainingStore store, int index, long start, long end, CancellationToken cancellation)
    {
        TrainingInput input = setup.Inputs[index];
        ISentenceProcessor?[] censuses =
            [.. setup.Kinds.Select(kind => !input.IsSilver || kind.LearnsFromSilver ? kind.CreateCensus() : null)];
        long spacing = Math.Max(32 << 10, setup.Inputs.Sum(each => each.Length) >> 22);
        Stream stream = store.OpenInput(index, start, Math.Min(end, input.Length) - start);
        using var reader = SentenceReader.OpenRange(
            stream, input.Name, input.Format, setup.Annotation, start, end, input.Columns);
        reader.CodePage = CodePage.Find(input.Encoding);
        reader.OnError = setup.OnError;
        List<SeekPoint> seekPoints = start == 0 ? [new(0, index, 0)] : [];
        var sentence = new Sentence();

        // The tokeniser learns from text as it is typed, and the later parts from folded words.
        (var folded, int firstFolded) = (new FoldedForms(), setup.Kinds[0] is TokeniserKind ? 1 : 0);
        var unused = new ArrayBufferWriter<byte>();
        (long sentences, long words, long lastOffset) = (0, 0, start);
        while (reader.Read(sentence))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                for (int part = 0; part < censuses.Length; part++)
                {
                    if (part == firstFolded && setup.FoldsTypography)
                    {
                        folded.Apply(sentence);
                    }

                    censuses[part]?.Process(sentence, unused);
                }
            }
            catch (SentenceException fault)
            {
                throw fault.In(input.Name);
            }

            sentences++;
            words += sentence.WordCount;
            if (reader.Position - lastOffset >= spacing && reader.IsAtPosition)
            {
                seekPoints.Add(new SeekPoint(sentences, index, lastOffset = reader.Position));
            }
        }

        return new Survey(sentences, words, [.. seekPoints], [.. censuses.Select(Counts)]);
    }

    private static Dictionary<string, long> Counts(ISentenceProcessor? census)
    {
        var tally = new Tally();
        census?.Summarise(tally);
        return tally.Counts.ToDictionary();
    }
}
