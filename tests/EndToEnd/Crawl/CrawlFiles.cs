using System.IO.Compression;
using System.Text;
using System.Text.Json;

namespace Espalier.Tests.Crawl;

/// <summary>A small crawl in a temporary folder, made from the sentences of the sample treebank.</summary>
internal sealed class CrawlFiles : IDisposable
{
    private static readonly string[] Sentences =
    [
        .. File.ReadLines(Samples.Train).Where(line => line.StartsWith("# text = ", StringComparison.Ordinal))
            .Select(line => line["# text = ".Length..]),
    ];

    private readonly TemporaryFolder _folder = new();

    public CrawlFiles()
    {
        Directory.CreateDirectory(this["crawl"]);
        File.WriteAllBytes(Model, Samples.Pipeline);
    }

    public string Model => this["en.model"];

    public string this[string name] => _folder[name];

    /// <summary>JSON Lines, in which the record on line N has the id PREFIX followed by N.</summary>
    public static string Records(string prefix, int count, params int[] nullLines) => string.Concat(
        Enumerable.Range(1, count).Select(line => JsonSerializer.Serialize(new
        {
            id = $"{prefix}{line}",
            url = $"https://example.org/{prefix}/{line}",
            text = nullLines.Contains(line) ? null : Sentences[line * 7 % Sentences.Length],
        }) + "\n"));

    public static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Fastest))
        {
            stream.Write(Encoding.UTF8.GetBytes(text));
        }

        return packed.ToArray();
    }

    public static string[] DocumentIds(string conllu) =>
        [.. conllu.Split("# newdoc id = ").Skip(1).Select(document => document[..document.IndexOf('\n')])];

    /// <summary>Writes a file of the crawl, packed if its name says so, and gives its path.</summary>
    public string Add(string name, string text)
    {
        string path = this["crawl/" + name];
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        bool isPacked = name.EndsWith(".gz", StringComparison.Ordinal);
        File.WriteAllBytes(path, isPacked ? Gzip(text) : Encoding.UTF8.GetBytes(text));
        return path;
    }

    public Task<Outcome> Parse(params string[] options) => Cli.Run(["parse", this["crawl"], "-m", Model, .. options]);

    /// <summary>The part files of an output folder, by name.</summary>
    public SortedDictionary<string, byte[]> Parts(string folder) =>
        new(Directory.GetFiles(this[folder], "*-0*").ToDictionary(file => Path.GetFileName(file), File.ReadAllBytes));

    public void Dispose() => _folder.Dispose();
}
