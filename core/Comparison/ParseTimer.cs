using System.Diagnostics;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Pipelines;

namespace Espalier.Comparison;

/// <summary>Times a model on the calling thread. Loading it, reading and writing are not counted.</summary>
internal static class ParseTimer
{
    private static readonly TimeSpan LongestWarmUp = TimeSpan.FromSeconds(1);

    /// <summary>Each sentence's time, taken after an untimed pass that compiles code and grows buffers.</summary>
    public static TimeSpan[] Measure(Model model, Func<Annotation, SentenceReader> open, CancellationToken cancellation)
    {
        ParseProcessor parser = model.CreateProcessor();
        Pass(LongestWarmUp);
        return Pass(TimeSpan.MaxValue);

        TimeSpan[] Pass(TimeSpan limit)
        {
            using SentenceReader reader = open(Annotation.None);
            var times = new List<TimeSpan>();
            var sentence = new Sentence();
            for (var clock = Stopwatch.StartNew(); clock.Elapsed < limit && reader.Read(sentence);)
            {
                cancellation.ThrowIfCancellationRequested();
                long start = Stopwatch.GetTimestamp();
                parser.Annotate(sentence);
                times.Add(Stopwatch.GetElapsedTime(start));
            }

            return [.. times];
        }
    }
}
