function mpc = triangle
% Three equal lines. The one from the cheap unit to the load is limited to 80 MW.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
 1 3   0 0 0 0 1 1 0 230 1 1.1 0.9;
 2 2   0 0 0 0 1 1 0 230 1 1.1 0.9;
 3 1 150 0 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
 1 0 0 99 -99 1 100 1 200 0;
 2 0 0 99 -99 1 100 1 200 0;
];
mpc.branch = [
 1 2 0 0.1 0 200 0 0 0 0 1 -360 360;
 1 3 0 0.1 0  80 0 0 0 0 1 -360 360;
 2 3 0 0.1 0 200 0 0 0 0 1 -360 360;
];
mpc.gencost = [
 2 0 0 2 10 0;
 2 0 0 2 20 0;
];
