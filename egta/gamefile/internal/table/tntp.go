package table

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// The usual columns of TNTP's files, for those whose header is missing or does not fit.
var (
	linkColumns = strings.Fields("init_node term_node capacity length free_flow_time b power speed toll link_type")
	flowColumns = strings.Fields("From To Volume Cost")
	nodeColumns = strings.Fields("Node X Y")
)

var tntpMetadata = regexp.MustCompile(`^<([A-Za-z ]+)>(.*)`)

// IsTNTP recognises a TNTP file by its first line of metadata.
func IsTNTP(text string) bool {
	for line := range strings.Lines(text) {
		if line = strings.ToUpper(strings.TrimSpace(line)); line != "" && line[0] != '~' {
			return slices.ContainsFunc([]string{"<NUMBER OF ", "<FIRST THRU NODE>", "<TOTAL OD FLOW>"}, func(tag string) bool { return strings.HasPrefix(line, tag) })
		}
	}
	return false
}

// A tntpFile is the parts of a file of Transportation Networks for Research.
type tntpFile struct {
	grid
	metadata map[string]string
	// headers are the lines above the data that may name its columns.
	headers []string
	// origin is set in a table of trips, to the zone that they leave from.
	origin string
	// gapped has, by line, the cells between tabs of a row in which some are empty.
	gapped map[int][]cell
}

// ReadTNTP reads a road network, its trips, its flows or its nodes. A network gets
// a last column, first_thru_node: no route may pass through a node below it.
func ReadTNTP(ctx context.Context, text string, options Options) (*frame.Frame, error) {
	file, number := &tntpFile{metadata: map[string]string{}, gapped: map[int][]cell{}}, 0
	for line := range strings.Lines(text) {
		number++
		if err := file.addLine(number, line); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	if len(file.rows) == 0 {
		return nil, errors.New("the TNTP file has no links, trips, flows or nodes")
	}
	width := file.width()
	for i, r := range file.rows {
		if len(file.gapped[r.line]) == width {
			file.rows[i].cells = file.gapped[r.line]
		} else if r.length() != width {
			return nil, fmt.Errorf("line %d has %s, but most have %d", r.line, wording.Count(r.length(), "value", "values"), width)
		}
	}
	switch {
	case file.origin != "":
		return file.trips(ctx, options)
	case width > len(flowColumns)+1 || file.metadata["FIRST THRU NODE"] != "" && width != len(flowColumns):
		return file.network(ctx, width, options)
	case width == len(nodeColumns):
		return file.typed(ctx, file.names(width, nodeColumns), options)
	}
	return file.typed(ctx, file.names(width, flowColumns), options)
}

// width counts empty cells if the header or a full row agrees. Otherwise runs of tabs only align the columns.
func (f *tntpFile) width() int {
	width, _ := usual(f.rows, func(r row) int { return max(r.length(), len(f.gapped[r.line])) })
	if f.header(width) == nil && !slices.ContainsFunc(f.rows, func(r row) bool { return r.length() == width }) {
		width, _ = usual(f.rows, row.length)
	}
	return width
}

// noteGaps keeps the cells of a row of values that has nothing between two of its tabs.
func (f *tntpFile) noteGaps(line int, data string, values int) {
	data, _, closed := strings.Cut(strings.TrimLeft(data, " \t"), ";")
	if data = strings.TrimRight(data, " \r\n"); closed {
		data = strings.TrimSuffix(data, "\t")
	}
	if tabs := strings.Count(data, "\t"); tabs >= values && tabs < maxColumns {
		cells := input.Map(strings.Split(data, "\t"), func(text string) cell { return cell{text: cleanText(text)} })
		if (row{cells: cells}).filled() == values {
			f.gapped[line] = cells
		}
	}
}

func tntpFields(line string) []string {
	return strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' || r == ';' || r == ':' })
}

func (f *tntpFile) addLine(number int, raw string) error {
	line := cleanText(raw)
	if tag := tntpMetadata.FindStringSubmatch(line); tag != nil {
		f.metadata[strings.ToUpper(tag[1])] = strings.TrimSpace(tag[2])
		return nil
	}
	data, comment, _ := strings.Cut(line, "~")
	fields := tntpFields(data)
	switch {
	case len(fields) == 0 && len(f.rows) == 0:
		f.headers = append(f.headers, comment)
	case len(fields) == 0:
	case strings.EqualFold(fields[0], "origin") && (len(fields) == 1 || input.IsDigits(fields[1])):
		if len(fields) == 1 {
			return errors.New(`"Origin" needs the number of a zone`)
		}
		f.origin = fields[1]
		return f.addTrips(number, fields[2:])
	case f.origin != "":
		return f.addTrips(number, tntpFields(strings.ReplaceAll(data, ", ", " ")))
	case len(f.rows) == 0 && input.IsWord(fields[0]):
		f.headers = append(f.headers, data)
	default:
		raw, _, _ = strings.Cut(raw, "~")
		f.noteGaps(number, raw, len(fields))
		return f.addNumbers(number, fields)
	}
	return nil
}

func (f *tntpFile) addTrips(line int, fields []string) error {
	for trip := range slices.Chunk(fields, 2) {
		if len(trip) < 2 || !input.IsDigits(trip[0]) {
			return fmt.Errorf(`%s is not a trip; write a destination and its flow, as in "2 : 100.0;"`, input.Quote(strings.Join(trip, " : ")))
		}
		if err := f.addNumbers(line, []string{f.origin, trip[0], trip[1]}); err != nil {
			return err
		}
	}
	return nil
}

// addNumbers lets words stand only after the ends of a link, where some files name its type.
func (f *tntpFile) addNumbers(line int, fields []string) error {
	if len(fields) > maxColumns {
		return errTooManyColumns
	}
	r := row{line: line, cells: make([]cell, len(fields))}
	for c, text := range fields {
		if c < len(linkColumns)-1 && input.IsWord(text) {
			return fmt.Errorf("%s is not a number", input.Quote(text))
		}
		r.cells[c].text = text
	}
	return f.add(r)
}

// header is the last one that has a name for each column, or nil. Where names have
// spaces in them, as "Init node" has, tabs stand between them.
func (f *tntpFile) header(width int) []string {
	for _, header := range slices.Backward(f.headers) {
		tabbed := slices.DeleteFunc(input.Map(strings.Split(header, "\t"), func(name string) string { return strings.Trim(name, " ;:") }),
			func(name string) bool { return name == "" })
		for _, names := range [][]string{tabbed, tntpFields(header)} {
			if len(names) == width {
				return input.DistinctLabels(names)
			}
		}
	}
	return nil
}

func (f *tntpFile) names(width int, standard []string) []string {
	if names := f.header(width); names != nil {
		return names
	}
	names := slices.Clone(standard[:min(width, len(standard))])
	for c := len(names); c < width; c++ {
		names = append(names, input.Unnamed(c))
	}
	return names
}

func (f *tntpFile) network(ctx context.Context, width int, options Options) (*frame.Frame, error) {
	names := input.Map(f.names(width, linkColumns), func(name string) string { return strings.ReplaceAll(strings.ToLower(name), " ", "_") })
	links, err := f.typed(ctx, input.DistinctLabels(names), options)
	if err != nil {
		return nil, err
	}
	firstThru := 1
	if given, ok := f.metadata["FIRST THRU NODE"]; ok {
		if firstThru, err = strconv.Atoi(given); err != nil {
			return nil, fmt.Errorf("<FIRST THRU NODE> must be the number of a node, not %s", input.Quote(given))
		}
	}
	links, err = frame.New(append(links.Columns(), frame.Column{Name: "first_thru_node", Values: slices.Repeat([]int{firstThru}, links.Len())})...)
	if err != nil {
		return nil, err
	}
	var notes []string
	if declared, _ := strconv.Atoi(f.metadata["NUMBER OF LINKS"]); declared > 0 && declared != links.Len() {
		notes = append(notes, fmt.Sprintf("The file declares %s, but lists %s.", wording.Count(declared, "link", "links"), wording.Thousands(links.Len())))
	}
	for _, weight := range [][2]string{{"TOLL FACTOR", "toll"}, {"DISTANCE FACTOR", "length"}} {
		if factor, _ := strconv.ParseFloat(f.metadata[weight[0]], 64); factor != 0 {
			notes = append(notes, fmt.Sprintf("Its <%s> means that a link costs %v * link.%s beside its travel time; add that to the cost.", weight[0], factor, weight[1]))
		}
	}
	return links.WithNote(input.Sentences(notes...)), nil
}

func (f *tntpFile) trips(ctx context.Context, options Options) (*frame.Frame, error) {
	if f.rows[0].length() != 3 {
		return nil, fmt.Errorf(`line %d: a table of trips must begin with "Origin"`, f.rows[0].line)
	}
	trips, err := f.typed(ctx, []string{"origin", "destination", "flow"}, options)
	if err != nil {
		return nil, err
	}
	flows, _ := trips.Numbers("flow")
	const rounding = 1e-3
	if declared, _ := strconv.ParseFloat(f.metadata["TOTAL OD FLOW"], 64); declared > 0 && flows != nil && math.Abs(floats.Sum(flows)/declared-1) > rounding {
		trips = trips.WithNote(fmt.Sprintf("The file declares a total flow of %s, but its trips add up to %s.", wording.Number(declared), wording.Number(floats.Sum(flows))))
	}
	return trips, nil
}
