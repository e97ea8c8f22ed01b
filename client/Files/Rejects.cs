using System.Buffers;
using System.CommandLine;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using static System.FormattableString;

namespace Espalier.Client.Files;

/// <summary>The sentences, records and files that <c>--on-error skip</c> leaves out.</summary>
internal sealed class Rejects : IDisposable
{
    private static readonly Option<string> OnErrorOption = new Option<string>("--on-error")
    {
        Description = "At a bad sentence, record or file, stop, or skip it and keep it as a reject. [default: stop]",
    }.AcceptOnlyFromAmong("stop", "skip");

    private static readonly Option<string> PathOption = CommonOptions.Path(
        "--rejects",
        "Where the rejects go. [default: the output's name with .rejects, DIR/_rejects/, or espalier.rejects]");

    private readonly string _path;

    /// <summary>
    /// Null where the job keeps the rejects: in an output folder, or in storage until they are fetched.
    /// </summary>
    private readonly Destination? _destination;

    private readonly FileStream _gathered = File.Create(Path.GetTempFileName(), 1 << 16, FileOptions.DeleteOnClose);

    private long _count;

    private Rejects(string path, Destination? destination) => (_path, _destination) = (path, destination);

    /// <summary>The file that the rejects are written to, if any.</summary>
    public string? Location => _destination?.Location;

    public static void AddOptionsTo(Command command) => Array.ForEach([OnErrorOption, PathOption], command.Add);

    /// <summary>Null unless bad sentences are to be skipped.</summary>
    public static Rejects? Open(
        ParseResult line, IEnumerable<string> inputs, string? output, CancellationToken cancellation)
    {
        string? named = line.GetValue(PathOption);
        if (line.GetValue(OnErrorOption) != "skip")
        {
            return named is not null ? throw new UsageException("--rejects needs --on-error skip")
                : line.MaxErrors() is not null ? throw new UsageException("--max-errors needs --on-error skip")
                : null;
        }

        if (named is null && output is not null && Path.EndsInDirectorySeparator(output))
        {
            return new Rejects(output + PartFolder.RejectsFolder, null);
        }

        string path = named ?? (output ?? "espalier") + ".rejects";
        if (line.Detaches() && !BlobLocation.IsBlob(path))
        {
            return named is null ? new Rejects(path, null) : throw new UsageException(
                "with --detach, --rejects must name a blob; or fetch them later with 'jobs show --rejects FILE'");
        }

        return path == "-" || (output is not null && Path.GetFullPath(path) == Path.GetFullPath(output))
            ? throw new UsageException("--rejects needs a file of its own")
            : new Rejects(path, Destination.Open(path, inputs, cancellation));
    }

    public void Add(string input, Finding finding)
    {
        _count++;
        RejectFile.Write(_destination is null ? Stream.Null : _gathered, input, finding);
    }

    /// <summary>Reads an input to its end for its rejects, and writes the other sentences to the stream.</summary>
    public void CollectFrom(SentenceReader reader, Stream? kept, CancellationToken cancellation)
    {
        (reader.OnError, reader.Report) = (OnError.Skip, finding => Add(reader.Name, finding));
        var buffer = new ArrayBufferWriter<byte>();
        kept?.Write(reader.Format.Header(reader.Columns));
        for (var sentence = new Sentence(); reader.Read(sentence); buffer.ResetWrittenCount())
        {
            cancellation.ThrowIfCancellationRequested();
            if (kept is not null)
            {
                SentenceWriter.Write(sentence, buffer);
                kept.Write(buffer.WrittenSpan);
            }
        }
    }

    /// <summary>Without rejects no file is made, but that of an earlier run is emptied.</summary>
    public void Publish()
    {
        if (_count > 0 || (Location is { } location && InputPaths.Store.Stat(location) is not null))
        {
            _gathered.Position = 0;
            _destination?.Write(_gathered.CopyTo);
        }

        if (_count > 0)
        {
            Console.Error.WriteLine(
                Invariant($"{_count:N0} bad sentence(s), record(s) or file(s) were skipped, and written to {_path}"));
        }
    }

    public void Dispose()
    {
        _gathered.Dispose();
        _destination?.Dispose();
    }
}
