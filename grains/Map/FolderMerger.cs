using Espalier.Formats.Output;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;
using static System.FormattableString;

namespace Espalier.Grains.Map;

/// <summary>
/// Writes part files into a <see cref="PartFolder"/>. An input that lies in one shard is written by that shard's task.
/// For a longer one the tasks stage their output, and the coordinator commits each part file when its last shard is
/// done. It then records the finished inputs, so that no later run does them again.
/// </summary>
internal sealed class FolderMerger(JobFolder folder, MapJob job) : PartMerger(folder, null, job)
{
    /// <summary>A progress file is written anew with each batch, until it lists this many inputs.</summary>
    private const int InputsInProgressFile = 200;

    private readonly PartFolder _output = new(folder.Store, job.Output!);

    /// <summary>The writes that wait for the batch before them, and the inputs that are finished with them.</summary>
    private List<Action> _writes = [];
    private List<FolderInput> _finished = [];
    private Task _writing = Task.CompletedTask;

    private readonly List<FolderInput> _recorded = [];
    private int _progressFiles;

    /// <summary>The input whose shards are coming in.</summary>
    private OpenInput? _open;

    /// <summary>Stores the parts of a shard's pieces.</summary>
    public void Stage(Shard shard, IReadOnlyList<EncodedPart> parts) =>
        SideBySide.ForEach([.. shard.Pieces.Zip(parts).Where(each => !each.Second.Bytes.IsEmpty)], each =>
        {
            (ShardPiece piece, EncodedPart part) = each;
            if (!piece.IsWholeInput())
            {
                StagedFile(piece).Stage(shard.Index, part.Bytes);
                return;
            }

            PartJoiner joiner = Job.PartEncoding().CreateJoiner();
            Folder.Store.Write(_output.LocationOf(NameOf(piece)), file =>
            {
                file.Write(joiner.Start(Job.HeaderFor(piece.File)));
                file.Write(part.Bytes.Span);
                joiner.Add(part.Bytes.Length, part.Index);
                file.Write(joiner.Finish());
            });
        });

    /// <summary>Each part file has the header of its own input.</summary>
    public override void Begin(byte[] header)
    {
    }

    public override void Add(Shard shard, ShardResult result)
    {
        foreach ((ShardPiece piece, ShardResult ofPiece) in shard.Pieces.Zip(result.OfPieces()))
        {
            AddPiece(shard, piece, ofPiece);
        }

        if (_writing.IsCompleted)
        {
            // Rethrows the failure of the batch before.
            _writing.GetAwaiter().GetResult();
            _writing = WriteBatches();
        }
    }

    public override Task Settle() => _writing;

    public override void Withdraw(bool onlyWithRejects) =>
        _output.StrikeOff(Folder.Id, input => !onlyWithRejects || input.Rejected > 0);

    public override void Commit(CancellationToken cancellation) => _output.Finish(Job.Folder!);

    private void AddPiece(Shard shard, ShardPiece piece, ShardResult result)
    {
        OpenInput input = _open ??= new(FolderInput.Of(piece.File), Job.PartEncoding().CreateJoiner(), new(Folder));
        input.Entry.Add(result);
        input.Findings.Note(shard, result);
        if (result.PartBytes > 0)
        {
            input.Opening ??= input.Joiner.Start(Job.HeaderFor(piece.File));
            input.Joiner.Add(result.PartBytes, result.PartIndex ?? []);
            input.Shards.Add(shard.Index);
            input.PartBytes += result.PartBytes;
        }

        if (piece.EndsPart && input.Opening is { } opening)
        {
            (byte[] trailer, int[] shards) = (input.Joiner.Finish(), [.. input.Shards]);
            input.Entry.Parts.Add(new(NameOf(piece), opening.Length + input.PartBytes + trailer.Length));
            if (!piece.IsWholeInput())
            {
                _writes.Add(() => CommitPart(piece, opening, shards, trailer));
            }

            (input.Opening, input.PartBytes) = (null, 0);
            input.Shards.Clear();
        }

        if (piece.EndsInput)
        {
            if (input.Entry.Rejected > 0)
            {
                _writes.Add(() => WriteRejects(piece, input));
            }

            _finished.Add(input.Entry);
            _open = null;
        }
    }

    /// <summary>What comes in while one batch is written makes up the next, so a slow store holds up no task.</summary>
    private async Task WriteBatches()
    {
        while (_writes.Count + _finished.Count > 0)
        {
            (List<Action> writes, List<FolderInput> finished) = (_writes, _finished);
            (_writes, _finished) = ([], []);
            await Blocking.Run(() =>
            {
                SideBySide.ForEach(writes, write => write());
                Record(finished);
            });
        }
    }

    private void Record(List<FolderInput> finished)
    {
        if (finished.Count == 0)
        {
            return;
        }

        _recorded.AddRange(finished);
        _output.Record(Invariant($"{Folder.Id}-{_progressFiles}"), Job.Folder! with { Inputs = [.. _recorded] });
        if (_recorded.Count >= InputsInProgressFile)
        {
            _recorded.Clear();
            _progressFiles++;
        }
    }

    /// <summary>
    /// The mark tells a later coordinator that the file is whole, although its staged parts are gone.
    /// </summary>
    private void CommitPart(ShardPiece piece, byte[] opening, int[] shards, byte[] trailer)
    {
        string mark = Invariant($"{Folder.Work}committed/{piece.Input}-{piece.Part}");
        if (Folder.Store.Stat(mark) is not null)
        {
            return;
        }

        IStagedOutput file = StagedFile(piece);
        if (trailer.Length > 0)
        {
            file.Stage(TrailerPart, trailer);
        }

        file.Commit(opening, trailer.Length > 0 ? [.. shards, TrailerPart] : shards, CancellationToken.None);
        Folder.Store.Write(mark, ReadOnlyMemory<byte>.Empty);
        if (!BlobLocation.IsBlob(Job.Output!))
        {
            Array.ForEach(shards, shard => Folder.Store.Delete(Invariant($"{ScratchOf(piece)}{shard}")));
        }
    }

    private void WriteRejects(ShardPiece piece, OpenInput input) => Folder.Store.Write(
        _output.LocationOf(input.Entry.Rejects!),
        file => RejectFile.Write(file, input.Findings.Join(CancellationToken.None)
            .Where(each => each.Input == piece.Input).Select(each => (piece.File.Name, each.Finding))));

    private IStagedOutput StagedFile(ShardPiece piece) =>
        Folder.Store.Output(_output.LocationOf(NameOf(piece)), ScratchOf(piece));

    private string ScratchOf(ShardPiece piece) => Invariant($"{Folder.Work}parts/{piece.Input}-{piece.Part}-");

    /// <summary>A treebank keeps its format, which its parts are then named after.</summary>
    private string NameOf(ShardPiece piece)
    {
        string layout = piece.File.Format!.Layout().Name;
        string extension = Job.Folder!.To.Replace(OutputEncoding.Plain.Name, layout, StringComparison.Ordinal);
        return PartFolder.PartName(piece.File.Stem!, piece.Part, extension);
    }

    private sealed record OpenInput(FolderInput Entry, PartJoiner Joiner, JobFindings Findings)
    {
        /// <summary>The first bytes of the part file that is being filled, if there is one.</summary>
        public byte[]? Opening { get; set; }

        public List<int> Shards { get; } = [];

        public long PartBytes { get; set; }
    }
}
