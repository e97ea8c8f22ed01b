using System.Text;
using Espalier.Drawing;
using static Espalier.Drawing.DisplayText;

namespace Espalier.Reports;

/// <summary>One HTML file being written. It has no script, and its own policy forbids it to load anything.</summary>
internal sealed class Page(string title)
{
    private const string Style = """
        :root { color-scheme: light dark; --paper: #fff; --ink: #1f2328; --faint: #59636e; --rule: #d1d9e0 }
        @media (prefers-color-scheme: dark) {
          :root { --paper: #0d1117; --ink: #e6edf3; --faint: #9ba5b0; --rule: #30363d }
        }
        body { font: 16px/1.5 system-ui, sans-serif; background: var(--paper); color: var(--ink);
          max-width: 66rem; margin: 0 auto; padding: 1rem 1rem 4rem }
        h1, h2, p, figcaption { overflow-wrap: anywhere }
        h1 { font-size: 1.6rem; line-height: 1.25 }
        h2 { font-size: 1.25rem; margin-top: 2.5rem; padding-bottom: .3rem; border-bottom: 1px solid var(--rule) }
        p, .drawing figcaption { color: var(--faint) }
        figure { margin: 1.5rem 0 }
        .table figcaption { font-weight: 600; font-size: 15px }
        .scroll { width: fit-content; max-width: 100%; overflow-x: auto }
        .scroll svg { display: block }
        .charts { display: flex; flex-wrap: wrap; align-items: start; gap: 1rem 2rem; margin: 1.5rem 0 }
        .charts svg { max-width: 100%; height: auto }
        table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
        th, td { padding: .3rem 1.2rem .3rem 0; text-align: left; white-space: nowrap; unicode-bidi: isolate;
          border-bottom: 1px solid var(--rule) }
        th { color: var(--faint); font-weight: 500 }
        .figure { text-align: right }
        """;

    private readonly StringBuilder _body = new();

    public void AddHeading(string text) => Add($"<h2>{Markup(text)}</h2>");

    public void AddText(string text) => Add($"<p>{Markup(text)}</p>");

    /// <summary>A table without rows is left out.</summary>
    public void AddTable(Table table)
    {
        if (table.Rows.Count > 0)
        {
            AddFigure("table", table.Title, table.ToHtml());
        }
    }

    public void AddCharts(params IEnumerable<Chart> charts) =>
        Add($"<div class='charts'>\n{string.Concat(charts.Select(chart => chart.ToSvg()))}</div>");

    public void AddChart(BarChart chart) => Add($"<div class='charts'>\n{chart.ToSvg()}</div>");

    public void AddDiagram(string caption, Diagram diagram) =>
        AddFigure("drawing", caption, ArcDiagram.ToSvg(diagram), diagram.IsRightToLeft);

    public override string ToString() => $"""
        <!DOCTYPE html>
        <html lang='en'>
        <head>
        <meta charset='utf-8'/>
        <meta name='viewport' content='width=device-width, initial-scale=1'/>
        <meta http-equiv='Content-Security-Policy' content="default-src 'none'; style-src 'unsafe-inline'"/>
        <title>{Markup(title)}</title>
        <style>
        {Style}
        </style>
        </head>
        <body>
        <h1>{Markup(title)}</h1>
        {_body}</body>
        </html>

        """;

    private void Add(string markup) => _body.Append(markup).Append('\n');

    /// <summary>What is too wide scrolls, from the side on which its text begins.</summary>
    private void AddFigure(string kind, string caption, string markup, bool rightToLeft = false) => Add(
        $"<figure class='{kind}'><figcaption>{Markup(caption)}</figcaption>\n"
        + $"<div class='scroll' tabindex='0'{(rightToLeft ? " dir='rtl'" : "")}>{markup}</div></figure>");
}
