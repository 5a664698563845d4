# Each job goes to one worker, and no worker takes two.
set WORKERS;
set JOBS;
var assign{WORKERS, JOBS} binary;
s.t. worker{w in WORKERS}: sum{j in JOBS} assign[w, j] <= 1;
s.t. job{j in JOBS}: sum{w in WORKERS} assign[w, j] = 1;

data;
set WORKERS := ann bob cy dee;
set JOBS := weld paint pack;
end;
