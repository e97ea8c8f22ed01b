using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Streams;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Storage;
using Espalier.Models;

namespace Espalier.Client.Files;

/// <summary>From the INPUT arguments to files.</summary>
internal static class InputPaths
{
    public const string StandardInput = "-";

    private static readonly string[] TextExtensions = [".txt", ".text", ".jsonl", ".ndjson"];

    /// <summary>The user's files and blobs. No job keeps anything under its root.</summary>
    public static IStore Store { get; } = new RoutingStore(new FolderStore(Path.GetTempPath()), StorageOption.Account);

    public static string NameOf(string path) => path == StandardInput ? "<stdin>" : path;

    /// <summary>The files in the order given; those of one folder or glob in ordinal order.</summary>
    public static IReadOnlyList<string> Expand(IEnumerable<string> arguments, CorpusFormat? format = null)
    {
        string[] paths = [.. arguments.SelectMany(argument => Expand(argument, format))];
        CheckStandardInput(paths);
        return paths;
    }

    public static string Single(string argument) =>
        Expand(argument) is [string path] ? path : throw new UsageException($"{argument} is several files, not one");

    public static string Model(string argument) =>
        argument == StandardInput || File.Exists(argument) ? argument
        : BlobLocation.IsBlob(argument) ? Single(argument)
        : ModelFolder.OfUser.Resolve(argument) is var named && named != argument ? named
        : Directory.Exists(argument) ? throw new EspalierException($"{argument}: this is a folder, not a model")
        : throw new EspalierException($"{argument}: no such file");

    public static Pipelines.Model LoadModel(string path, CancellationToken cancellation)
    {
        using Stream stream = Open(path, cancellation);
        return Pipelines.Model.Load(stream, path);
    }

    /// <summary>The extension that is left once the file is unpacked.</summary>
    public static string ExtensionOf(string path) =>
        Path.GetExtension(FileKinds.Unpacked(path));

    public static void CheckStandardInput(IEnumerable<string> paths)
    {
        if (paths.Count(path => path == StandardInput) > 1)
        {
            throw new UsageException("standard input (-) can be read only once");
        }
    }

    /// <summary>Those with a corpus's extension or, where none has one, all but the documentation.</summary>
    public static IReadOnlyList<string> Corpora(IReadOnlyList<string> files)
    {
        string[] marked = [.. files.Where(HasCorpusExtension)];
        return marked.Length > 0 ? marked : [.. files.Where(file => !IsDocumentation(file))];
    }

    /// <summary>Neither opening nor reading outlasts a cancellation, although on a pipe both can block.</summary>
    public static Stream Open(string path, CancellationToken cancellation) =>
        path == StandardInput ? new InterruptibleStream(StandardStreams.OpenInput(), cancellation)
        : BlobLocation.IsBlob(path) ? new InterruptibleStream(Store.Open(path), cancellation)
        : InterruptibleStream.Open(path, FileAccess.Read, cancellation);

    public static SentenceReader Read(
        string path, Annotation annotation, CorpusFormat? format, CancellationToken cancellation)
    {
        var reader = CorpusFormats.OpenTreebank(Open(path, cancellation), NameOf(path), annotation, format);
        (reader.CodePage, reader.Guessed) = (EncodingOption.Named, EncodingOption.Note);
        return reader;
    }

    public static List<Sentence> ReadAll(
        string path, Annotation annotation, CorpusFormat? format, CancellationToken cancellation)
    {
        using SentenceReader reader = Read(path, annotation, format, cancellation);
        var sentences = new List<Sentence>();
        for (var sentence = new Sentence(); reader.Read(sentence); sentence = new Sentence())
        {
            sentences.Add(sentence);
        }

        return sentences;
    }

    /// <summary>
    /// Null unless the input can be read again. Pipes have no length, and the names under /dev stand for something
    /// else in each process.
    /// </summary>
    public static StoredFile? Stored(string path) =>
        path != StandardInput && !path.StartsWith("/dev/", StringComparison.Ordinal)
        && Store.Stat(path) is { Length: > 0 } file ? file : null;

    private static IReadOnlyList<string> Expand(string argument, CorpusFormat? format = null)
    {
        if (argument == StandardInput)
        {
            return [argument];
        }

        IReadOnlyList<string> files = Store.List(argument);
        if (!IsFolder(argument, files))
        {
            return files.Count > 0 ? files : throw new EspalierException($"{argument}: no such file or folder");
        }

        IReadOnlyList<string> corpora = format?.IsText == true ? Texts(files) : Corpora(files);
        string[] others = [.. files.Except(corpora).Select(file => Path.GetRelativePath(argument, file))];
        if (others.Length > 0)
        {
            string more = others.Length > 5 ? $" and {others.Length - 5} more" : "";
            Console.Error.WriteLine($"{argument}: not read as corpora: {string.Join(", ", others.Take(5))}{more}");
        }

        return corpora.Count > 0 ? corpora : throw new EspalierException($"{argument}: the folder holds no corpus");
    }

    /// <summary>Those with a text's extension or, where none has one, all but treebanks and documentation.</summary>
    private static string[] Texts(IReadOnlyList<string> files)
    {
        string[] texts = [.. files.Where(file => !IsDocumentation(file) && !HasCorpusExtension(file))];
        string[] marked =
            [.. texts.Where(file => TextExtensions.Contains(ExtensionOf(file), StringComparer.OrdinalIgnoreCase))];
        return marked.Length > 0 ? marked : texts;
    }

    /// <summary>Among blobs, a folder is only what the names of other blobs begin with.</summary>
    private static bool IsFolder(string argument, IReadOnlyList<string> files) => BlobLocation.IsBlob(argument)
        ? files is [var first, ..] && first.StartsWith(argument.TrimEnd('/') + "/", StringComparison.Ordinal)
        : Directory.Exists(argument);

    private static bool HasCorpusExtension(string path) =>
        CorpusFormats.OfExtension(path)?.IsText == false
        || ExtensionOf(path).Equals(".conll", StringComparison.OrdinalIgnoreCase);

    private static bool IsDocumentation(string path) =>
        Path.GetFileName(path).ToUpperInvariant().Split('.') is ["README" or "LICENSE" or "LICENCE", ..] or [.., "MD"];
}
