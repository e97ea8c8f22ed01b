using Espalier.Scoring;

namespace Espalier.Drawing;

/// <summary>Percentages as bars, on a scale from 0 to 100.</summary>
internal sealed record BarChart(string Title, IReadOnlyList<(string Name, double Percentage)> Bars)
{
    private const int Width = 480;
    private const int TextSize = 13;
    private const int Line = 24;

    public string ToSvg(bool standAlone = false)
    {
        var svg = new Svg(Width, 42 + (Line * Bars.Count), Title);
        svg.Text(10, 20, Title, TextSize + 2, "font-weight='600'", "start");
        int left = 20 + Bars.Select(bar => DisplayText.Pixels(bar.Name, TextSize)).DefaultIfEmpty().Max();
        int full = Math.Max(0, Width - left - 76);
        foreach ((int index, (string name, double percentage)) in Bars.Index())
        {
            int y = 38 + (Line * index);
            double length = full * percentage / 100;
            svg.Text(10, y + 12, name, TextSize, anchor: "start");
            svg.Add($"<rect x='{left}' y='{y}' width='{full}' height='15' opacity='.12'/>");
            svg.Add($"<rect x='{left}' y='{y}' width='{length:0.#}' height='15' fill='{Svg.Colours[0]}'/>");
            svg.Text(Width - 10, y + 12, Metric.Format(percentage) + "%", TextSize, anchor: "end");
        }

        return svg.ToString(standAlone);
    }
}
