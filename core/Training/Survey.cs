using System.Buffers;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Treebanks;

namespace Espalier.Training;

/// <summary>
/// A place between two sentences from which a reader can start, and the number of the sentence there.
/// </summary>
internal readonly record struct Landmark(long Sentence, int Input, long Offset);

/// <summary>What one byte range holds. Its landmarks count sentences from the range's start.</summary>
internal sealed record Survey(long Sentences, long Words, Landmark[] Landmarks, Dictionary<string, long>[] Censuses)
{
    /// <exception cref="InputException">The job's first fault, whichever range this task has.</exception>
    public static Survey Take(TrainingJob job, ITrainingStore store, int index, CancellationToken cancellation)
    {
        (int input, long start, long end) = job.SurveyRanges().ElementAt(index);
        try
        {
            return Take(job, store, input, start, end, cancellation);
        }
        catch (InputException)
        {
            // A range knows neither its first line nor whether an earlier range is at fault too. Reading from the
            // very start finds both, and only a job that is failing pays for it.
            for (int earlier = 0; earlier <= input; earlier++)
            {
                Take(job, store, earlier, 0, long.MaxValue, cancellation);
            }

            throw;
        }
    }

    private static Survey Take(
        TrainingJob job, ITrainingStore store, int index, long start, long end, CancellationToken cancellation)
    {
        TrainingInput input = job.Inputs[index];
        ISentenceProcessor[] censuses = [.. job.Kinds.Select(kind => kind.CreateCensus())];
        long spacing = Math.Max(32 << 10, job.Inputs.Sum(each => each.Length) >> 14);
        using var reader = SentenceReader.OpenRange(
            store.OpenInput(index, start), input.Name, input.Format, job.Annotation, start, end, input.Columns);
        reader.CodePage = CodePage.Find(input.Encoding);
        reader.OnError = job.OnError;
        List<Landmark> landmarks = start == 0 ? [new(0, index, 0)] : [];
        var sentence = new Sentence();
        var unused = new ArrayBufferWriter<byte>();
        (long sentences, long words, long lastLandmark) = (0, 0, start);
        while (reader.Read(sentence))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                Array.ForEach(censuses, census => census.Process(sentence, unused));
            }
            catch (SentenceException fault)
            {
                throw fault.In(input.Name);
            }

            sentences++;
            words += sentence.WordCount;
            if (reader.Position - lastLandmark >= spacing && reader.IsAtPosition)
            {
                landmarks.Add(new Landmark(sentences, index, lastLandmark = reader.Position));
            }
        }

        return new Survey(sentences, words, [.. landmarks], [.. censuses.Select(Counts)]);
    }

    private static Dictionary<string, long> Counts(ISentenceProcessor census)
    {
        var tally = new Tally();
        census.Summarise(tally);
        return tally.Counts.ToDictionary();
    }
}
