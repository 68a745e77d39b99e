# A staircase lamp, for `teacherd exec`: a press in the dark lights it for 10 units.
use v5.14;
use JSON::PP;

$| = 1;      # flush each reply
my $left;    # of the light, in millionths of a unit, so that sums are exact
while (my $line = <STDIN>) {
    my ($request, $reply) = (decode_json($line), {});
    if ($request->{op} eq 'describe') {
        $reply = {name => 'lamp', inputs => ['press', 'look'], max_delay => 15};
    } elsif ($request->{op} eq 'reset') {
        $left = 0;
    } else {
        $left -= int($request->{delay} * 1e6 + 0.5);
        $left = 10e6 if $request->{input} eq 'press' && $left <= 0;
        $reply = {output => $left > 0 ? 'light' : 'dark'};
    }
    say encode_json($reply);
}
