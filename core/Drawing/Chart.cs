using System.Drawing;

namespace Espalier.Drawing;

internal sealed record Series(string Name, IReadOnlyList<(double X, double Y)> Points);

/// <summary>
/// Lines with a legend or, if each series is one point, points with their names beside them. Series differ in shape as
/// well as colour. A point that an axis cannot show, such as 0 on a logarithmic one, is left out.
/// </summary>
internal sealed record Chart(string Title, Axis X, Axis Y, IReadOnlyList<Series> Series)
{
    private const int TextSize = 13;
    private const int Left = 66;
    private const int Top = 40;
    private const int Line = 20;

    private static readonly string[] Shapes =
    [
        "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "m-3.5-3.5h7v7h-7z", "m0-5l5 9h-10z", "m0-5l5 5l-5 5l-5-5z",
        "m0 5l5-9h-10z",
    ];

    public int Width { get; init; } = 480;

    public int PlotHeight { get; init; } = 230;

    /// <summary>Leaves out the markers and the legend, for one series of many points.</summary>
    public bool IsPlainLine { get; init; }

    private int Right => Width - 22;

    private int Bottom => Top + PlotHeight;

    public string ToSvg(bool standAlone = false)
    {
        (double X, double Y)[][] shown = [.. Series.Select(
            series => series.Points.Where(point => X.CanShow(point.X) && Y.CanShow(point.Y)).ToArray())];
        Scale across = X.Fit([.. shown.SelectMany(points => points, (_, point) => point.X)]);
        Scale up = Y.Fit([.. shown.SelectMany(points => points, (_, point) => point.Y)]);
        PointF[][] places = [.. shown.Select(points => points.Select(point =>
            new PointF(Across(across, point.X), Up(up, point.Y))).ToArray())];
        bool scatter = Series.All(series => series.Points.Count == 1);
        Point[] legend = scatter || IsPlainLine ? [] : [.. Legend()];

        var svg = new Svg(Width, legend is [.., var last] ? last.Y + 16 : Bottom + 52, Title);
        DrawAxes(svg, across, up);
        List<RectangleF> taken =
            [.. places.SelectMany(points => points, (_, point) => new RectangleF(point.X - 5, point.Y - 5, 10, 10))];
        foreach ((int index, PointF[] points) in places.Index())
        {
            string line = string.Join(
                ' ', points.Select(point => FormattableString.Invariant($"{point.X:0.#},{point.Y:0.#}")));
            svg.Add($"<polyline points='{line}' fill='none' stroke='{ColourOf(index)}' stroke-width='1.6'/>");
            if (IsPlainLine)
            {
                continue;
            }

            Array.ForEach(points, point => DrawMarker(svg, index, point));
            if (!scatter)
            {
                DrawMarker(svg, index, legend[index]);
                svg.Text(legend[index].X + 10, legend[index].Y + 4, Series[index].Name, TextSize, anchor: "start");
            }
            else if (points is [var point])
            {
                DrawName(svg, Series[index].Name, point, taken);
            }
        }

        return svg.ToString(standAlone);
    }

    private static string ColourOf(int series) => Svg.Colours[series % Svg.Colours.Count];

    private static void DrawMarker(Svg svg, int series, PointF at) =>
        svg.Add($"<path d='M{at.X:0.#} {at.Y:0.#}{Shapes[series % Shapes.Length]}' fill='{ColourOf(series)}'/>");

    private float Across(Scale scale, double value) => (float)(Left + (scale.Share(value) * (Right - Left)));

    private float Up(Scale scale, double value) => (float)(Bottom - (scale.Share(value) * PlotHeight));

    private IEnumerable<Point> Legend()
    {
        var place = new Point(Left, Bottom + 62);
        foreach (int width in Series.Select(series => DisplayText.Pixels(series.Name, TextSize) + 26))
        {
            place = place.X > Left && place.X + width > Width ? new Point(Left, place.Y + Line) : place;
            yield return place;
            place.X += width;
        }
    }

    private void DrawAxes(Svg svg, Scale across, Scale up)
    {
        static string Named(Axis axis) => axis.IsLogarithmic ? $"{axis.Title} (log scale)" : axis.Title;

        svg.Text(10, 20, Title, TextSize + 2, "font-weight='600'", "start");
        foreach ((double value, string name) in across.Ticks)
        {
            svg.Add($"<path d='M{Across(across, value):0.#} {Top}V{Bottom}' stroke='{Svg.Ink}' opacity='.12'/>");
            svg.Text(Across(across, value), Bottom + 20, name, TextSize - 1, "opacity='.75'");
        }

        foreach ((double value, string name) in up.Ticks)
        {
            svg.Add($"<path d='M{Left} {Up(up, value):0.#}H{Right}' stroke='{Svg.Ink}' opacity='.12'/>");
            svg.Text(Left - 8, Up(up, value) + 4, name, TextSize - 1, "opacity='.75'", "end");
        }

        svg.Text((Left + Right) / 2.0, Bottom + 40, Named(X), TextSize);
        svg.Text(-(Top + Bottom) / 2.0, 18, Named(Y), TextSize, "transform='rotate(-90)'");
    }

    /// <summary>In the nearest free place beside the point, with a line to it if that is not near.</summary>
    private void DrawName(Svg svg, string name, PointF point, List<RectangleF> taken)
    {
        int width = DisplayText.Pixels(name, TextSize);
        var room = RectangleF.FromLTRB(Left, Top - 10, Width, Bottom + 8);
        RectangleF[] places = [.. Enumerable.Range(0, 25).Select(step => (step + 1) / 2 * (step % 2 == 0 ? 8 : -8))
            .Select(shift => point.Y - 7 + shift)
            .SelectMany<float, RectangleF>(
                y => [new(point.X + 9, y, width, 14), new(point.X - 9 - width, y, width, 14)])];
        RectangleF place =
            places.FirstOrDefault(box => room.Contains(box) && !taken.Exists(box.IntersectsWith), places[0]);
        taken.Add(place);
        (float x, string anchor) = place.X > point.X ? (place.Left, "start") : (place.Right, "end");
        float middle = place.Y + 7;
        if (Math.Abs(middle - point.Y) > 1)
        {
            svg.Add($"<path d='M{point.X:0.#} {point.Y:0.#}L{x:0.#} {middle:0.#}' stroke='{Svg.Ink}' opacity='.4'/>");
        }

        svg.Text(x, place.Y + 11, name, TextSize, anchor: anchor);
    }
}
