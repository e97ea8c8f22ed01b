using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Espalier.Formats.Output;
using Espalier.Formats.Streams;

namespace Espalier.Bench.Measuring;

/// <summary>
/// Records taken evenly from a corpus in JSON Lines, as the inputs of every parser. No record is taken twice, since a
/// cache of word types would make repeated text look faster than real text is.
/// </summary>
/// <param name="Records">The records, packed with Zstandard.</param>
/// <param name="Text">Their text alone.</param>
/// <param name="Tagged">Their sentences with predicted tags, in CoNLL-U. With <c>.zst</c> added, it is packed.</param>
/// <param name="Words">The words of those sentences.</param>
internal sealed partial record RawSample(string Records, string Text, string Tagged, long Words)
{
    /// <summary>The records of a file, or of all files under a folder, each with an estimate of its words.</summary>
    public static List<RawRecord> Read(FileSystemInfo corpus)
    {
        string[] files = Directory.Exists(corpus.FullName)
            ? [.. Directory.GetFiles(corpus.FullName, "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal)]
            : [corpus.FullName];
        var records = new List<RawRecord>();
        foreach (string file in files)
        {
            using var reader = new StreamReader(InputStream.Open(File.OpenRead(file), file));
            for (int number = 1; reader.ReadLine() is { } line; number++)
            {
                string text = TextOf(line)
                    ?? throw new InputException(file, number, "this is not a JSON object with a string in 'text'");
                records.Add(new RawRecord(line, text, Token().Count(text)));
            }
        }

        return records;
    }

    /// <summary>Writes about so many words of the records to files that begin with a path, and tags them.</summary>
    public static RawSample Take(List<RawRecord> records, long words, string path, Contender tagger)
    {
        long all = records.Sum(record => (long)record.Words);
        if (all < words)
        {
            throw new EspalierException($"the raw corpus has about {all:N0} words, and {words:N0} are wanted");
        }

        // A record is taken whenever the sample has fallen behind its share of the words so far.
        (var chosen, long passed, long taken) = (new List<RawRecord>(), 0L, 0L);
        foreach (RawRecord record in records)
        {
            passed += record.Words;
            if ((double)taken / words < (double)passed / all)
            {
                chosen.Add(record);
                taken += record.Words;
            }
        }

        var sample = new RawSample(path + ".jsonl.zst", path + ".txt", path + ".conllu", 0);
        Pack(Encoding.UTF8.GetBytes(string.Concat(chosen.Select(record => record.Line + "\n"))), sample.Records);
        File.WriteAllText(sample.Text, string.Join("\n\n", chosen.Select(record => record.Text)));
        ProcessRunner.Run(tagger.Executable, tagger.Parsing(sample.Records, sample.Tagged));
        Pack(File.ReadAllBytes(sample.Tagged), sample.Tagged + ".zst");
        return sample with { Words = CorpusFiles.CountParsedWords(sample.Tagged) };
    }

    private static void Pack(byte[] bytes, string path) =>
        File.WriteAllBytes(path, new ZstandardEncoding().Encode(bytes).Bytes.Span);

    private static string? TextOf(string line)
    {
        try
        {
            using var record = JsonDocument.Parse(line);
            return record.RootElement.GetProperty("text").GetString();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            return null;
        }
    }

    /// <summary>Roughly what a treebank counts as a word: letters and digits, or a run of other marks.</summary>
    [GeneratedRegex(@"\w+(?:[.,']\w+)*|[^\w\s]+")]
    private static partial Regex Token();
}

internal sealed record RawRecord(string Line, string Text, int Words);
