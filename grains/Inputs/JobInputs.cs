using System.Text.Unicode;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Streams;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Inputs;

/// <summary>
/// Opens a train job's inputs. It reads them by range in every epoch, so a packed one gets a plain copy.
/// </summary>
/// <param name="folder">The job's folder.</param>
/// <param name="format">The format of all inputs, or null to detect that of each.</param>
/// <param name="cancellation">Stops a copy.</param>
internal sealed class JobInputs(JobFolder folder, CorpusFormat? format, CancellationToken cancellation)
{
    private int _copies;

    /// <summary>The code page that the user names, if any.</summary>
    public CodePage? CodePage { get; init; }

    /// <summary>Hears the name of an input whose code page is guessed. Each input is read through to tell.</summary>
    public Action<string>? Guessed { get; init; }

    public CorpusFile FromStore(string location) => FromStore(folder.Store.Pin(location));

    public CorpusFile FromStore(StoredFile file)
    {
        using var input = InputStream.Open(new PinnedFileStream(folder.Store, file, null), file.Location);
        return Describe(input, file.Location, file);
    }

    /// <summary>Takes over a stream that only this process can read, such as a pipe.</summary>
    public CorpusFile FromStream(Stream stream, string name)
    {
        using var input = InputStream.Open(stream, name);
        return Describe(input, name, null);
    }

    private CorpusFile Describe(InputStream input, string name, StoredFile? file)
    {
        CorpusFormat found = CorpusFormats.Of(input, name, new InputOptions { Format = format });
        CorpusFormats.RequireTreebank(found, name);
        file = input.IsPlain && file is not null ? file : Copy(input);
        if (Guessed is not null && CodePage is null && !IsUtf8(file, name))
        {
            Guessed(name);
        }

        return new CorpusFile(name, file, found)
        {
            Columns = found.ColumnsIn(input.Head),
            Encoding = input.IsUnicode ? null : CodePage?.Name,
        };
    }

    private bool IsUtf8(StoredFile file, string name)
    {
        using var lines = new LineReader(folder.Store.Open(file), name, 0);
        while (lines.Read(out ReadOnlySpan<byte> line))
        {
            cancellation.ThrowIfCancellationRequested();
            if (!Utf8.IsValid(line))
            {
                return false;
            }
        }

        return true;
    }

    private StoredFile Copy(InputStream input)
    {
        string location = FormattableString.Invariant($"{folder.Work}inputs/{_copies++}");
        folder.Store.Write(location, copy =>
        {
            byte[] buffer = new byte[1 << 16];
            for (int read; (read = input.Read(buffer)) > 0;)
            {
                cancellation.ThrowIfCancellationRequested();
                copy.Write(buffer, 0, read);
            }
        });
        return folder.Store.Pin(location);
    }
}
