package gamefile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/frame"
)

const (
	networkTNTP = "<NUMBER OF ZONES> 2\t\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 2\n<ORIGINAL HEADER>~ a\tb\n<END OF METADATA>\n\n" +
		"~ \tInit node \tTerm node \tCapacity \tLength \tFree Flow Time \tB\t;\n\t1\t3\t10.5\t1\t6\t0.150\t;\n~ closed\n\t3\t2\t20\t1\t4\t1e9;\n"
	tripsTNTP = "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 9.5\n<END OF METADATA>\n\nOrigin \t1 \n 1 : 0.0; 2 :  6.0; \n\nOrigin 2\n1:3.5;\n"
)

func TestTNTP(t *testing.T) {
	const links = "init_node=[1 3] term_node=[3 2] capacity=[10.5 20] length=[1 1] free_flow_time=[6 4] b=[0.15 1e+09] first_thru_node=[3 3]"
	for text, want := range map[string]string{
		networkTNTP: links,
		strings.Replace(networkTNTP, "LINKS> 2", "LINKS> 3", 1): links + "The file declares 3 links, but lists 2.",
		"1 2 3 4 5 6 ;\n": "init_node=[1] term_node=[2] capacity=[3] length=[4] free_flow_time=[5] b=[6] first_thru_node=[1]",
		tripsTNTP:         "origin=[1 1 2] destination=[1 2 1] flow=[0 6 3.5]",
		strings.TrimSuffix(tripsTNTP, "1:3.5;\n"):                           "origin=[1 1] destination=[1 2] flow=[0 6]The file declares a total flow of 9.5, but its trips add up to 6.",
		"From \tTo \tVolume \tCost \n1 \t2 \t4.5 \t6 \n":                    "From=[1] To=[2] Volume=[4.5] Cost=[6]",
		"<NUMBER OF LINKS> 1\n~ Tail Head : Volume Cost ;\n1 2 : 4.5 6 ;\n": "Tail=[1] Head=[2] Volume=[4.5] Cost=[6]",
		"Node\tX\tY\t;\n1\t-9.5\t4\t;\n":                                    "Node=[1] X=[-9.5] Y=[4]",
		networkTNTP + "2 1 5;\n":                                            "line 11 has 3 values, but most have 6",
		tripsTNTP + "2 : ;\n":                                               `line 10: "2" is not a trip; write a destination and its flow, as in "2 : 100.0;"`,
		tripsTNTP + "2 : 1O;\n":                                             `line 10: "1O" is not a number`,
	} {
		value, err := parse(t.Context(), []byte(text), ".tntp", Options{})
		got := fmt.Sprint(err)
		if f, _ := value.(*frame.Frame); err == nil {
			got = dump(f) + f.Note()
		}
		if got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestEmptyCellsInTNTP(t *testing.T) {
	const header = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\t;\n"
	for text, want := range map[string]string{
		header + "\t1\t2\t9\t2\t3\t1\t;\n\t2\t3\t7\t1\t\t2\t;\n":                 "length=[2 1] free_flow_time=[3 NaN] b=[1 2]",
		header + "\t1\t2\t9\t2\t3\t1\t;\r\n\t2\t3\t7\t1\t4\t\t;\r\n":             "length=[2 1] free_flow_time=[3 4] b=[1 NaN]",
		header + "\t1\t2\t9\t \t3\t1\t;\n\t2\t3\t7\t1\t\t2\t; ~ new\n":           "length=[NaN 1] free_flow_time=[3 NaN] b=[1 2]",
		"1\t2\t9\t2\t3\t1\n2\t3\t7\t1\t4\t\n3\t1\t7\t\t5\t2\n":                   "length=[2 1 NaN] free_flow_time=[3 4 5] b=[1 NaN 2]",
		header + "1\t\t2\t9\t2\t\t3\t1\t;\n2\t\t3\t7\t1\t\t4\t2\t;\n":            "length=[2 1] free_flow_time=[3 4] b=[1 2]",
		"<TOLL FACTOR> 0.02\n<DISTANCE FACTOR> 0\n" + header + "1 2 9 2 3 1 ;\n": "[1]Its <TOLL FACTOR> means that a link costs 0.02 * link.toll beside its travel time; add that to the cost.",
	} {
		value, err := parse(t.Context(), []byte(text), ".tntp", Options{})
		if f, _ := value.(*frame.Frame); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := dump(f) + f.Note(); !strings.Contains(got, want) {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestFormatsThatAreNotReadSaySo(t *testing.T) {
	for text, ext := range map[string]string{"#AGG\n2\n2 2\n0 1\n": ".txt", "\ufeff#BAGG\r\n2\r\n": "", "2\n2\n0\n2 2\n": ".agg", "<?xml version=\"1.0\"?>\n<game/>": ".xml"} {
		if _, err := parse(t.Context(), []byte(text), ext, Options{}); !strings.Contains(fmt.Sprint(err), "a format that is not read") {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestPublicRoads(t *testing.T) {
	for name, want := range map[string]string{
		"SiouxFalls_net": "76 11", "SiouxFalls_trips": "576 3", "SiouxFalls_flow": "76 4", "SiouxFalls_node": "24 3", "Braess_net": "5 11", "Braess_trips": "2 3",
	} {
		value, err := Read(t.Context(), shared(t, "roads/"+name+".tntp"), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if f := value.(*frame.Frame); fmt.Sprint(f.Len(), len(f.Columns()), f.Note()) != want {
			t.Errorf("%s has %d rows of %v. %s", name, f.Len(), f.Names(), f.Note())
		}
	}
}

func FuzzTNTP(f *testing.F) {
	f.Add([]byte(networkTNTP))
	f.Add([]byte(tripsTNTP))
	f.Fuzz(func(t *testing.T, data []byte) { fuzzed(t, data, ".tntp") })
}
