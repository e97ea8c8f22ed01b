using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Streams;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Inputs;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using Espalier.Models;

namespace Espalier.Client.Files;

/// <summary>From the INPUT arguments to files.</summary>
internal static class InputPaths
{
    public const string StandardInput = "-";

    /// <summary>
    /// The files that a listing has given. A job pins these versions, and so need not ask for each file.
    /// </summary>
    private static readonly Dictionary<string, StoredFile> Listed = [];

    /// <summary>The user's files and blobs. No job keeps anything under its root.</summary>
    public static IStore Store { get; } = new RoutingStore(new FolderStore(Path.GetTempPath()), StorageOption.Account);

    public static string NameOf(string path) => path == StandardInput ? "<stdin>" : path;

    /// <summary>The files in the order given; those of one folder or glob in ordinal order.</summary>
    /// <param name="arguments">Files, folders and globs.</param>
    /// <param name="format">The format that the user names, which decides what is taken from a folder.</param>
    /// <param name="output">The command's output. If it is a folder, its parts are not taken for inputs.</param>
    public static IReadOnlyList<string> Expand(
        IEnumerable<string> arguments, CorpusFormat? format = null, string? output = null)
    {
        string[] given = [.. arguments];
        IReadOnlyList<StoredFile>[] listings =
            given.Any(BlobLocation.IsBlob) ? SideBySide.Select(given, List) : Array.ConvertAll(given, List);
        string? written = output is not null && Path.EndsInDirectorySeparator(output) ? Absolute(output) : null;
        string[] paths = [.. given.Zip(listings).SelectMany(each => Choose(each.First, each.Second, format, written))];
        CheckStandardInput(paths);
        return paths;

        static IReadOnlyList<StoredFile> List(string argument) =>
            argument == StandardInput ? [] : Store.ListPinned(argument);
    }

    public static string Absolute(string path) => BlobLocation.IsBlob(path) ? path : Path.GetFullPath(path);

    public static bool IsListed(string path) => Listed.ContainsKey(path);

    /// <summary>A file as it was listed or, if it was not, as it is now.</summary>
    public static StoredFile Pinned(string path) => Listed.GetValueOrDefault(path) ?? Store.Pin(path);

    public static string Single(string argument) =>
        Expand([argument]) is [string path] ? path : throw new UsageException($"{argument} is several files, not one");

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
        && (Listed.GetValueOrDefault(path) ?? Store.Stat(path)) is { Length: > 0 } file ? file : null;

    private static IReadOnlyList<string> Choose(
        string argument, IReadOnlyList<StoredFile> listing, CorpusFormat? format, string? outputFolder)
    {
        if (argument == StandardInput)
        {
            return [argument];
        }

        string[] files = [.. listing.Select(file => (Listed[file.Location] = file).Location)
            .Where(file => file == argument || !(PartFolder.IsBookkeeping(file) || IsOutput(file)))];
        if (!IsFolder(argument, files))
        {
            return files.Length > 0 ? files : throw new EspalierException($"{argument}: no such file or folder");
        }

        IReadOnlyList<string> corpora = format?.IsText == true ? Texts(files) : Corpora(files);
        string[] others = [.. files.Except(corpora).Select(file => Path.GetRelativePath(argument, file))];
        if (others.Length > 0)
        {
            string more = others.Length > 5 ? $" and {others.Length - 5} more" : "";
            Console.Error.WriteLine($"{argument}: not read as corpora: {string.Join(", ", others.Take(5))}{more}");
        }

        return corpora.Count > 0 ? corpora : throw new EspalierException($"{argument}: the folder holds no corpus");

        bool IsOutput(string file) =>
            outputFolder is not null && Absolute(file).StartsWith(outputFolder, StringComparison.Ordinal);
    }

    /// <summary>Those with a text's extension or, where none has one, all but treebanks and documentation.</summary>
    private static string[] Texts(IReadOnlyList<string> files)
    {
        string[] texts = [.. files.Where(file => !IsDocumentation(file) && !HasCorpusExtension(file))];
        string[] marked = [.. texts.Where(file => CorpusFormats.OfExtension(file) is not null)];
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
