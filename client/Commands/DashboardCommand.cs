using System.CommandLine;
using System.Net;
using Espalier.Client.Options;
using Espalier.Silo.Hosting;
using Espalier.Silo.Http;
using Espalier.Silo.Http.Files;
using Espalier.Silo.Security;
using static System.FormattableString;

namespace Espalier.Client.Commands;

/// <summary>A silo that stands alone on loopback, whose jobs use the files of one folder in place of blobs.</summary>
internal sealed class DashboardCommand : Subcommand
{
    private const string JobsFolderName = ".espalier";

    /// <summary>Each served model stays in memory. A job can use any of the others all the same.</summary>
    private const int MaxFoundModels = 4;

    private readonly Argument<string> _folder = new("FOLDER")
    {
        Description = "The folder whose files the pages can read, and in which jobs can write.",
        DefaultValueFactory = _ => ".",
    };

    private readonly Option<int?> _port = CommonOptions.Count(
        "--port",
        Invariant($"The port of the pages; 0 is any. [default: the first free one from {SiloSettings.UsualHttpPort}]"),
        0,
        IPEndPoint.MaxPort);

    private readonly Option<string[]> _models = new("--model", "-m")
    {
        Description = "A model to offer, as a file or a name. Repeatable. [default: the newest in FOLDER]",
        HelpName = "FILE",
    };

    private readonly Option<string> _jobsFolder = CommonOptions.Path(
        "--jobs-folder", $"Where jobs and their results are kept. [default: {JobsFolderName} in FOLDER]");

    private readonly HttpLimitOptions _limits = new();

    public DashboardCommand()
        : base("dashboard", "Parse, search and train on a folder's files in the browser, until Ctrl+C.")
    {
        _jobsFolder.HelpName = "DIR";
        Add(_folder);
        Array.ForEach<Option>([_models, _port, _jobsFolder], Add);
        _limits.AddTo(this);
        this.AddThreadsOption();
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier dashboard corpora",
        "espalier dashboard corpora --model en --port 8001",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        string path = line.GetRequiredValue(_folder);
        ServedFolder folder =
            Directory.Exists(path) ? new ServedFolder(path) : throw new EspalierException($"{path}: no such folder");
        string jobs = line.GetValue(_jobsFolder) ?? DefaultJobsFolder(folder);
        using FileStream claim = Claim(jobs);
        var settings = new SiloSettings
        {
            Files = folder,
            Folder = new ServedFolder(jobs).Prefix,
            Account = () => throw new EspalierException("this dashboard serves a local folder, and reads no blobs"),
            Port = 0,
            GatewayPort = 0,
            HttpPort = line.GetValue(_port),
            Threads = line.Threads(),
            Security = new SecurityOptions { Token = HttpToken.FromEnvironment() },
            Limits = _limits.Read(line),
            Models = new(line.GetValue(_models) is [_, ..] named
                ? [.. named.Select(model => SiloCommand.Load(model, cancellation))]
                : [.. FindModels(folder, cancellation).Take(MaxFoundModels)]),
        };
        await using var silo = new SiloHost(settings, Console.Error);
        await silo.Start(cancellation);
        Console.WriteLine($"dashboard: {silo.Address}/");
        await silo.RunUntil(cancellation);
    }

    /// <summary>A folder from elsewhere may bring a link of that name, which would lead the server out of it.</summary>
    private static string DefaultJobsFolder(ServedFolder folder) =>
        new DirectoryInfo(folder.Prefix + JobsFolderName) is { LinkTarget: null } jobs
            ? jobs.FullName
            : throw new EspalierException(
                $"{folder.Prefix}{JobsFolderName} is a link; name a folder with --jobs-folder");

    /// <summary>Locks the folder until the process ends, as two dashboards would both resume its jobs.</summary>
    private static FileStream Claim(string jobs)
    {
        try
        {
            PrivateFiles.CreateFolder(jobs);
            var claim = new FileInfo(Path.Join(jobs, "lock"));
            return claim.LinkTarget is null
                ? claim.Open(FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None)
                : throw new IOException("its lock file is a link");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new EspalierException(
                $"{jobs}: jobs cannot be kept here, as another dashboard uses it or it cannot be written; "
                + $"name another folder with --jobs-folder ({error.Message})",
                error);
        }
    }

    /// <summary>The models directly in the folder, the newest first. A file that is no model is passed over.</summary>
    private static IEnumerable<ServedModel> FindModels(ServedFolder folder, CancellationToken cancellation)
    {
        foreach (FileInfo file in new DirectoryInfo(folder.Prefix).GetFiles("*.model")
            .Where(file => folder.RefusalOf(folder.Prefix + file.Name) is null && file.Length > 0)
            .OrderByDescending(file => file.LastWriteTimeUtc))
        {
            ServedModel model;
            try
            {
                model = SiloCommand.Load(file.FullName, cancellation);
            }
            catch (Exception error) when (error is EspalierException or IOException or UnauthorizedAccessException)
            {
                Console.Error.WriteLine($"not offered as a model: {error.Message}");
                continue;
            }

            yield return model;
        }
    }
}
