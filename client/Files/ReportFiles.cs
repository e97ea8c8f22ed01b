using System.CommandLine;
using System.Text;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Reports;

namespace Espalier.Client.Files;

/// <summary>The files of <c>--html</c> and <c>--tables</c>. Their paths are checked before the work begins.</summary>
internal sealed class ReportFiles
{
    private static readonly Option<string> HtmlOption =
        CommonOptions.Path("--html", "Also write a report, as one page with tables, charts and drawn sentences.");

    private static readonly Option<string> TablesOption =
        CommonOptions.Path("--tables", "Also write each table to this folder, as CSV, Markdown and LaTeX.");

    private readonly Destination? _page;
    private readonly Dictionary<string, Destination> _tables = [];
    private readonly HashSet<string> _paths = [];

    public ReportFiles(
        ParseResult line, IEnumerable<string> tables, IReadOnlyList<string> inputs, CancellationToken cancellation)
    {
        // A regular file holds no stream open, so there is nothing to dispose of.
        Destination Open(string path)
        {
            Avoid(path);
            _paths.Add(Path.GetFullPath(path));
            return Destination.OpenFile(path, inputs, cancellation);
        }

        _page = line.GetValue(HtmlOption) is { } page ? Open(page) : null;
        if (line.GetValue(TablesOption) is { } folder)
        {
            _tables = tables.SelectMany(name => Table.Formats.Select(format => name + format.Extension))
                .ToDictionary(name => name, name => Open(Path.Join(folder, name)));
        }

        if (IsWanted && line.Detaches())
        {
            throw new UsageException("--html and --tables need the job's result, so they cannot go with --detach");
        }
    }

    public bool IsWanted => _paths.Count > 0;

    public static void AddOptionsTo(Command command)
    {
        TablesOption.HelpName = "DIR";
        Array.ForEach<Option>([HtmlOption, TablesOption], command.Add);
    }

    /// <summary>Refuses another output that has the place of a report file, or needs a folder there.</summary>
    public string Avoid(string path)
    {
        static bool Holds(string outer, string inner) => (inner + Path.DirectorySeparatorChar)
            .StartsWith(outer + Path.DirectorySeparatorChar, StringComparison.Ordinal);

        string full = Path.GetFullPath(path);
        return _paths.FirstOrDefault(other => Holds(other, full) || Holds(full, other)) is { } taken
            ? throw new UsageException($"{taken} is named for two outputs")
            : path;
    }

    public void Write(IEnumerable<Table> tables, Func<Page> page)
    {
        static void Save(Destination file, string text) =>
            file.Write(stream => stream.Write(Encoding.UTF8.GetBytes(text)));

        foreach (Table table in _tables.Count > 0 ? tables : [])
        {
            foreach ((string extension, Func<Table, string> write) in Table.Formats)
            {
                Save(_tables[table.Name + extension], write(table));
            }
        }

        if (_page is not null)
        {
            Save(_page, page().ToString());
        }
    }
}
