using System.Buffers;
using System.CommandLine;
using System.Text;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using static System.FormattableString;

namespace Espalier.Client.Files;

/// <summary>The sentences that <c>--on-error skip</c> leaves out, each under a comment that says why.</summary>
internal sealed class Rejects : IDisposable
{
    private static readonly Option<string> OnErrorOption = new Option<string>("--on-error")
    {
        Description = "At a bad sentence, stop, or skip it and write it to the file of rejects. [default: stop]",
    }.AcceptOnlyFromAmong("stop", "skip");

    private static readonly Option<string> PathOption = CommonOptions.Path(
        "--rejects", "Where skipped sentences go. [default: the output's name with .rejects, or espalier.rejects]");

    private readonly string _path;
    private readonly Destination _destination;

    private readonly FileStream _gathered = File.Create(Path.GetTempFileName(), 1 << 16, FileOptions.DeleteOnClose);

    private long _count;

    private Rejects(string path, Destination destination) => (_path, _destination) = (path, destination);

    public static void AddOptionsTo(Command command) => Array.ForEach([OnErrorOption, PathOption], command.Add);

    /// <summary>Null unless bad sentences are to be skipped.</summary>
    public static Rejects? Open(
        ParseResult line, IEnumerable<string> inputs, string? output, CancellationToken cancellation)
    {
        string? named = line.GetValue(PathOption);
        if (line.GetValue(OnErrorOption) != "skip")
        {
            return named is null ? null : throw new UsageException("--rejects needs --on-error skip");
        }

        string path = named ?? (output ?? "espalier") + ".rejects";
        return line.Detaches() ? throw new UsageException("the client writes the rejects, so it cannot --detach")
            : path == "-" || (output is not null && Path.GetFullPath(path) == Path.GetFullPath(output))
                ? throw new UsageException("--rejects needs a file of its own")
            : new Rejects(path, Destination.Open(path, inputs, cancellation));
    }

    public void Add(string input, Finding finding)
    {
        _count++;
        string place = Invariant($"{input.ReplaceLineEndings(" ")}:{finding.Line}");
        _gathered.Write(Encoding.UTF8.GetBytes($"# rejected = {place}: {finding.Cause}\n"));
        _gathered.Write(finding.Text);
        _gathered.Write("\n"u8);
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
        if (_count > 0 || (_destination.Location is { } location && InputPaths.Store.Stat(location) is not null))
        {
            _gathered.Position = 0;
            _destination.Write(_gathered.CopyTo);
        }

        if (_count > 0)
        {
            Console.Error.WriteLine(Invariant($"{_count:N0} bad sentence(s) were skipped, and written to {_path}"));
        }
    }

    public void Dispose()
    {
        _gathered.Dispose();
        _destination.Dispose();
    }
}
